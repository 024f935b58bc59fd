import { Argument, type Command, Option } from 'commander';
import { UsageError } from './exit.ts';
import { defineJobCommands } from './jobs/commands.ts';
import {
  configOption,
  countAboveZero,
  dollars,
  filled,
  formatOption,
  outputOption,
  repoOption,
  seconds,
  stackOption,
  trueOrFalse,
  webAddress,
  wholeNumber,
} from './options.ts';

/** Each command's code is loaded only when it runs, so that help is instant. */
export function defineCommands(program: Command, finish: (status: number) => void): void {
  program
    .command('review')
    .description('review a change: the working tree, the commits up to --head, or a pull request')
    .argument('[pull-request-url]', 'a pull request to review, read with GITHUB_TOKEN')
    .option('--post', 'post the review on the pull request')
    .addOption(repoOption())
    .option('--base <ref>', 'what the change will be merged into (default: the default branch)', filled)
    .option('--head <ref>', 'the last commit of the change (default: the working tree)', filled)
    .addOption(new Option('--staged', 'review the index, against HEAD or --base').conflicts('head'))
    .addOption(configOption())
    .addOption(formatOption(['text', 'json', 'markdown', 'sarif', 'html']))
    .addOption(outputOption())
    .addOption(
      new Option('--fail-on <severity>', 'exit with 1 on a confirmed finding this severe').choices([
        'critical',
        'major',
        'minor',
      ]),
    )
    .option('--max-cost <usd>', 'the most to spend (default: limits.maxCostUsd, $5)', dollars)
    .option('--timeout <seconds>', 'the longest to take (default: limits.timeoutSeconds, 900)', seconds)
    .option('--no-model', 'do only what code alone can do')
    .option('--run-code', 'install dependencies and let the model run scripts, isolated, on a copy of the tree')
    .option('--previous <report.json>', 'review only what has changed since this report', filled)
    .action(async (url, options) => {
      if (url !== undefined) return finish(await (await import('./pull/review.ts')).runPullReview(url, options));
      if (options.post) throw new UsageError('--post needs a pull request: assay review PULL_REQUEST_URL --post');
      finish(await (await import('./review/review.ts')).runReview(options));
    });

  defineJobCommands(program, finish);

  program
    .command('action', { hidden: true })
    .description('what action.yml runs')
    .option('--pull-request <number-or-url>')
    .addOption(new Option('--fail-on <severity>').choices(['critical', 'major', 'minor', 'off']))
    .option('--max-cost <usd>', '', dollars)
    .option('--timeout <seconds>', '', seconds)
    .option('--prompt <question>')
    .option('--schema <json-or-file>')
    .option('--input-file <file>')
    .option('--post <boolean>', '', trueOrFalse, true)
    .option('--sandbox <boolean>', '', trueOrFalse, false)
    .option('--model <boolean>', '', trueOrFalse, true)
    .action(async (_, command) => finish(await (await import('./pull/action.ts')).runAction(command)));

  program
    .command('debt')
    .description('report the technical debt of the last commit; an interrupted run is resumed')
    .addOption(repoOption())
    .addOption(configOption())
    .addOption(formatOption(['text', 'json', 'markdown', 'html']))
    .addOption(outputOption())
    .option('--max-cost <usd>', 'the most to spend (default: debt.maxCostUsd, $2)', dollars)
    .option(
      '--timeout <seconds>',
      'report what is known after this long; a running batch is left to the next run',
      seconds,
    )
    .option('--no-model', 'give only what code knows: hotspots, TODOs and dependencies')
    .option('--npm-registry <url>', 'look up the latest versions of npm dependencies here', webAddress)
    .option('--pypi-registry <url>', 'look up the latest versions of Python dependencies here', webAddress)
    .option('--cargo-registry <url>', 'look up the latest versions of crates in this sparse index', webAddress)
    .option('--go-registry <url>', 'look up the latest versions of Go modules at this proxy', webAddress)
    .action(async (options) => finish(await (await import('./debt/debt.ts')).runDebt(options)));

  program
    .command('config')
    .description('print the configuration in force as JSON, or what is wrong with it')
    .addOption(repoOption())
    .addOption(configOption())
    .action(async (options) => finish(await (await import('./config.ts')).runConfig(options)));

  program
    .command('setup')
    .description('check the AWS account, deploy if need be, create or connect the GitHub App, and store its keys')
    .addOption(stackOption())
    .option('--deploy', 'deploy the CDK app in this folder without asking, even if the stack exists')
    .addOption(new Option('--check', 'only check that the account is ready to deploy to').conflicts('deploy'))
    .option('--model-key <file>', 'store the model key in this file (- for standard input)', filled)
    .option('--app-id <id>', 'connect an existing App', wholeNumber)
    .option('--private-key <file>', "that App's key (- for standard input)", filled)
    .option('--replace', "replace the stored App, or take over an App's webhook")
    .option('--port <port>', 'for the page on 127.0.0.1 (default: any free one)', wholeNumber)
    .action(async (options) => finish(await (await import('./deployment/setup.ts')).runSetup(options)));

  program
    .command('doctor')
    .description('check a deployment, and say how to mend each fault; exits with 1 if there is one')
    .addOption(stackOption())
    .addOption(formatOption(['text', 'json']))
    .action(async (options) => finish(await (await import('./deployment/doctor.ts')).runDoctor(options)));

  program
    .command('inspect')
    .description("explain a deployment's run: each finding's route, each tool call, and each pass's time and cost")
    .argument('<pull-request-url>')
    .addOption(stackOption())
    .option('--run <id>', 'which run (default: the latest review)', filled)
    .addOption(formatOption(['text', 'json', 'html']))
    .addOption(outputOption())
    .action(async (url, options) => finish(await (await import('./deployment/inspect.ts')).runInspect(url, options)));

  program
    .command('stats')
    .description("show what became of a deployment's comments, what it spent, and what its budgets have left")
    .addArgument(new Argument('[part]', 'only this part').choices(['outcomes', 'spend', 'balances']))
    .addOption(stackOption())
    .option('--repository <owner/name>', 'only the outcomes and spend of this repository', filled)
    .option('--days <count>', 'how many days of spend', wholeNumber, 30)
    .addOption(formatOption(['text', 'json', 'csv']))
    .action(async (part, options) => finish(await (await import('./stats/stats.ts')).runStats(part, options)));

  program
    .command('eval')
    .description('measure the reviewer on changes with known bugs, or the map on a history')
    .argument('[cases.json]', 'a list of { repo, base, head, bugs: [{ path, line }] }')
    .option('--repo <dir>', "where the cases' repositories are (default: beside the file)", filled)
    .addOption(configOption())
    .addOption(formatOption(['text', 'json']))
    .addOption(outputOption())
    .option('--max-cost <usd>', 'the most to spend on one review', dollars)
    .option('--timeout <seconds>', 'the longest that one review may take', seconds)
    .option('--no-model', 'do only what code alone can do')
    .addOption(
      new Option('--baseline <kind>', 'compare with one agent that has the same tools, or one call on the diff')
        .choices(['agent', 'diff'])
        .default('agent'),
    )
    .option('--no-baseline', 'leave out the baseline')
    .option('--judge', 'have a model judge which bug each comment means, and whether it is worth fixing')
    .option('--forgotten-file', 'test the map on the history of --repo; needs no model')
    .option('--samples <count>', 'commits for --forgotten-file (default: 20)', countAboveZero)
    .option('--seed <number>', 'which commits (default: 1)', wholeNumber)
    .action(async (file, options) => finish(await (await import('./eval.ts')).runEval(file, options)));
}
