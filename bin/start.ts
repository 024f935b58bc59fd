import { resolve } from 'node:path';
import { Command } from 'commander';
import { EXIT, isUsageError, UsageError } from '../lib/cli/exit.ts';
import { filled } from '../lib/cli/options.ts';
import { messageOf } from '../lib/errors/message.ts';
import { demoDebt } from '../lib/local/demo/debt.ts';
import { demoFix } from '../lib/local/demo/fix.ts';
import { demoReview } from '../lib/local/demo/review.ts';

// npm runs scripts in the package's folder, but a path is meant from where the user stands.
const folder = (path: string) => resolve(process.env.INIT_CWD ?? '.', filled(path));

const program = new Command('npm start --')
  .description('Runs the whole pipeline on this machine, against stand-ins for AWS and GitHub.')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? EXIT.done : EXIT.usage));

program
  .command('review', { isDefault: true })
  .description('review a pull request')
  .option('--repo <dir>', 'the repository (default: a sample, with replayed model answers)', folder)
  .option('--base <ref>', 'what the change will be merged into (default: the default branch)', filled)
  .option('--head <ref>', 'the last commit of the change (default: HEAD)', filled)
  .option('--live', 'call Claude with ANTHROPIC_API_KEY; without it, --repo gets what code alone can do')
  .action(async (options) => {
    if (!options.repo && (options.base || options.head)) throw new UsageError('--base and --head need --repo.');
    process.exitCode = await demoReview(options);
  });

program
  .command('fix')
  .description('turn a finding of the sample into a tested commit, with replayed model answers')
  .action(async () => {
    process.exitCode = await demoFix();
  });

program
  .command('debt')
  .description("make one night's debt report for the sample, with replayed model answers")
  .option('--live', 'call Claude with ANTHROPIC_API_KEY, and wait for its batches')
  .action(async (options) => {
    process.exitCode = await demoDebt(options);
  });

await program.parseAsync().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = isUsageError(error) ? EXIT.usage : EXIT.incomplete;
});
