import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { messageOf } from '../errors/message.ts';
import { visible, withoutRunnerCommands } from '../report/plain-text.ts';
import { redact } from '../secrets/redact.ts';
import { defineCommands } from './commands.ts';
import { EXIT, isUsageError } from './exit.ts';

const FOOTER = `
Exit status: 0 done, 2 bad usage or configuration, 3 incomplete.
1 is a finding at or above --fail-on, a "no" from ask --check, a fix with no patch that passed,
or a fault that doctor or setup has found.
The model is reached through ANTHROPIC_API_KEY and ANTHROPIC_BASE_URL.`;

/** A message may quote a repository's text. */
const complain = (message: string) => process.stderr.write(`${withoutRunnerCommands(visible(redact(message)))}\n`);

/** Left to Node, each of these would end with status 1, which means a finding. */
export function guardProcess(): void {
  const giveUp = (message: string) => {
    complain(message);
    process.exit(EXIT.incomplete);
  };
  // Progress that nobody reads must not end a review that is being paid for.
  process.stderr.on('error', () => {});
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader that has seen enough, such as `head`, is no fault.
    if (error.code !== 'EPIPE') giveUp(`Standard output could not be written: ${error.message}`);
  });
  process.on('uncaughtException', (error) => giveUp(`Assay met a fault of its own. ${error?.stack ?? error}`));
}

/** Runs the command line and returns its exit status. */
export async function main(argv: string[]): Promise<number> {
  let status: number = EXIT.done;
  const program = new Command('assay')
    .description('A pull-request reviewer whose every comment carries its evidence.')
    .version(manifest.version)
    .addHelpText('afterAll', FOOTER)
    .exitOverride();
  defineCommands(program, (result) => {
    status = result;
  });
  try {
    await program.parseAsync(argv);
    return status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
    complain(messageOf(error));
    return isUsageError(error) ? EXIT.usage : EXIT.incomplete;
  }
}
