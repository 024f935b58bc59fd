import { mkdtemp, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { getInput } from '@actions/core';
import type { Command } from 'commander';
import { asStep, type Ending, failed, reviewed, unreviewed } from '../../action/ending.ts';
import { Payload, readJobEvent } from '../../action/event.ts';
import { TokenHost, WORD } from '../../action/host.ts';
import { type Job, runJob } from '../../action/job.ts';
import { ConfigError } from '../../config/load.ts';
import type { Config } from '../../config/schema.ts';
import { messageOf } from '../../errors/message.ts';
import type { Report } from '../../findings/report.ts';
import type { Pull } from '../../github/pulls/pull.ts';
import { readCause } from '../../pull/events.ts';
import { passes, wayOut } from '../../pull/gate.ts';
import type { Check } from '../../pull/host.ts';
import { failedGroupCheck } from '../../pull/merge-queue.ts';
import type { ChangedFile } from '../../repo/change/changed-files.ts';
import { redactAll } from '../../secrets/redact.ts';
import { EXIT, isUsageError, UsageError } from '../exit.ts';
import { readJsonFile } from '../io/json-file.ts';
import { renderReport } from '../review/render-report.ts';
import { openPull } from './access.ts';
import { answerPrompt, type OtherOptions, triageOpened } from './other-jobs.ts';
import { configWith, localRuntime } from './review.ts';

const NO_KEY =
  'No model ran, because this workflow has no ANTHROPIC_API_KEY. GitHub keeps secrets from the pull_request workflows of forks and of Dependabot.';

interface ActionOptions extends OtherOptions {
  sandbox?: boolean;
  pullRequest?: string;
  failOn?: Config['gate'];
}

const IDLE: Ending = { ...unreviewed({ why: 'This event asks for nothing.' }), exit: EXIT.done };

function exitOf(check: Check | undefined): number {
  if (!check || (passes(check) && check.basis !== 'incomplete')) return EXIT.done;
  return check.basis === 'findings' ? EXIT.findings : EXIT.incomplete;
}

function addressOf(pull: string | number): string {
  const { GITHUB_SERVER_URL, GITHUB_REPOSITORY } = process.env;
  const number = /^#?(\d+)$/.exec(String(pull).trim())?.[1];
  return number ? `${GITHUB_SERVER_URL}/${GITHUB_REPOSITORY}/pull/${number}` : String(pull);
}

/** Anywhere but in the jobs of forks and of Dependabot, a missing key is a mistake in the workflow, and an error. */
function modelFor(pull: Pull, wanted: boolean): Job['model'] {
  const { ANTHROPIC_API_KEY, ASSAY_PROVIDER, GITHUB_EVENT_NAME = '', GITHUB_ACTOR } = process.env;
  const distrusted =
    /^pull_request(?!_target)/.test(GITHUB_EVENT_NAME) && (pull.fork || GITHUB_ACTOR === 'dependabot[bot]');
  if (!wanted) return 'off';
  return distrusted && !ANTHROPIC_API_KEY && !ASSAY_PROVIDER ? 'withheld' : 'on';
}

async function saveReport(report: Report, files: ChangedFile[]) {
  const folder = await mkdtemp(join(process.env.RUNNER_TEMP ?? tmpdir(), 'assay-'));
  const paths = { json: join(folder, 'report.json'), sarif: join(folder, 'report.sarif') };
  for (const format of ['json', 'sarif'] as const)
    await writeFile(paths[format], await renderReport(report, files, { format }));
  return paths;
}

async function act(options: ActionOptions): Promise<Ending> {
  if (options.prompt) return answerPrompt(options.prompt, options);
  if (options.schema || options.inputFile)
    throw new UsageError('The inputs "schema" and "input-file" need a "prompt".');
  const { GITHUB_EVENT_PATH: path, GITHUB_EVENT_NAME: name } = process.env;
  if (!path)
    throw new UsageError('GITHUB_EVENT_PATH is not set. Outside a workflow, use `assay review PULL_REQUEST_URL`.');
  const payload = await readJsonFile(path, Payload, 'an event of GitHub');
  if (name === 'issues' && !options.pullRequest) {
    const opened = readCause(name, payload, WORD);
    return opened ? triageOpened(opened.number, options) : IDLE;
  }
  const event = readJobEvent(payload);
  const { cause } = event;
  if (cause?.kind === 'queue' && !event.number) {
    return { ...unreviewed({ check: failedGroupCheck(cause) }), exit: EXIT.incomplete };
  }
  if (!cause && !event.number) return IDLE;
  const named = options.pullRequest ?? event.number;
  if (!named) throw new UsageError(`The event ${name} names no pull request. Set the input "pull-request".`);

  const open = await openPull(addressOf(named));
  let broken: ConfigError | undefined;
  const configOf = async (pull: Pull) => {
    const loaded = await configWith(options, open.github, pull);
    if (loaded instanceof ConfigError && pull.number === open.pull.number) broken = loaded;
    return loaded;
  };
  const host = await TokenHost.open(open, { ...options, configOf });
  const model = modelFor(open.pull, options.model);
  const runtime = options.sandbox
    ? (await import('./sandbox.ts')).runnerWithSandbox(open, model === 'on')
    : localRuntime({ model: model === 'on' });
  const result = await runJob(host, runtime, { event, model });
  const { check, review } = result;
  if (broken && check?.basis !== 'override') {
    return { ...failed([broken.message, check?.advice].filter(Boolean).join('\n\n')), exit: EXIT.usage };
  }
  const warnings = [...host.warnings];
  if (!review) return { ...unreviewed(result, warnings), exit: exitOf(check) };

  const report = redactAll(review.report, host.secrets);
  const told = {
    ...result,
    ...review,
    report,
    paths: await saveReport(report, review.files),
    repoUrl: open.pull.repoUrl,
  };
  return { ...reviewed(told, model === 'withheld' ? [NO_KEY, ...warnings] : warnings), exit: exitOf(check) };
}

/** Each input stands for the flag of its name, and is checked as that is. */
function optionsOf(command: Command): ActionOptions {
  const flags = command.options.flatMap((option) => {
    const input = getInput(option.name().replaceAll('-', '_'));
    return input ? `${option.long}=${input}` : [];
  });
  command.parseOptions(flags);
  return command.opts<ActionOptions>();
}

/** The one step of `action.yml` that holds secrets. Returns the exit status. */
export function runAction(command: Command): Promise<number> {
  const options = optionsOf(command);
  return asStep(() =>
    act(options).catch((error: unknown) =>
      isUsageError(error)
        ? { ...failed(messageOf(error)), exit: EXIT.usage }
        : { ...failed(`${messageOf(error)}\n\nRe-run the job for a review. ${wayOut(WORD)}`), exit: EXIT.incomplete },
    ),
  );
}
