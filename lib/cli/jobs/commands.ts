import { type Command, Option } from 'commander';
import { configOption, dollars, filled, formatOption, outputOption, repoOption, seconds } from '../options.ts';

/** The jobs besides a review that run on its passes and tools. */
export function defineJobCommands(program: Command, finish: (status: number) => void): void {
  const job = (name: string, description: string, budget = 'limits.maxCostUsd') =>
    program
      .command(name)
      .description(description)
      .addOption(repoOption())
      .addOption(configOption())
      .addOption(formatOption(['text', 'json']))
      .addOption(outputOption())
      .option('--max-cost <usd>', `the most to spend (default: ${budget})`, dollars)
      .option('--timeout <seconds>', 'the longest to take (default: limits.timeoutSeconds)', seconds);

  job('fix', 'write and check a patch for the confirmed findings, or for an instruction')
    .argument('[instruction]', 'what to change', filled)
    .option('--report <report.json>', 'take the findings from here (default: review first)', filled)
    .option('--finding <id>', 'fix only this one; may be repeated', (id, ids: string[] = []) => [...ids, filled(id)])
    .addOption(new Option('--docs', 'bring the docs under fix.docs in step').conflicts('finding'))
    .option('--base <ref>', "as for review (default: the report's)", filled)
    .option('--head <ref>', 'as for review', filled)
    .option('--run-code', 'test the patch in a sandbox')
    .addOption(new Option('--apply', 'change the working tree').conflicts('head'))
    .action(async (instruction, options) => finish(await (await import('./fix.ts')).runFix(instruction, options)));

  job('ask', 'answer a question about the last commit, with checked quotes')
    .argument('<question>', 'what to ask', filled)
    .option('--input <file>', 'text to judge, such as a log (- for standard input)', filled)
    .option('--schema <file>', 'print one JSON value that fits this JSON Schema', filled)
    .option('--check', 'exit with 1 if the answer is no')
    .action(async (question, options) => finish(await (await import('./ask.ts')).runAsk(question, options)));

  job('triage', 'suggest labels, duplicates and code for an issue; posts nothing', 'triage.maxCostUsd')
    .argument('<issue.json>', 'an issue, as { number, title, body }', filled)
    .option('--issues <file>', 'other issues, to look for duplicates in', filled)
    .option('--labels <file>', "the repository's labels (default: all that are allowed)", filled)
    .action(async (file, options) => finish(await (await import('./triage.ts')).runTriage(file, options)));
}
