import { randomUUID } from 'node:crypto';
import { appendFile, mkdtemp, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadConfig } from '../config/load.ts';
import type { Severity } from '../findings/finding.ts';
import { standing } from '../findings/standing.ts';
import { react } from '../github/comments.ts';
import { fileReader } from '../github/files.ts';
import { markdownReport } from '../report/markdown.ts';
import { headline } from '../report/outcome.ts';
import { paragraphs, phrase, prose } from '../report/safe-markdown.ts';
import { redactAll } from '../secrets/redact.ts';
import { EXIT, isUsageError, messageOf } from './exit.ts';
import { renderReport } from './render-report.ts';
import { type PullOptions, type PullResult, pullStatusOf, reviewPull } from './review-pull.ts';
import { type OpenPull, openPull } from './review-pull-access.ts';
import { readWish, refusalOf, type Skip } from './review-pull-event.ts';
import { secretsOf } from './review-pull-post.ts';

/** GitHub drops a job summary of more than 1 MiB. */
const MAX_SUMMARY_BYTES = 1_000_000;
const NO_KEY =
  'No model ran, because this workflow has no ANTHROPIC_API_KEY. GitHub keeps secrets from the pull_request workflows of forks and of Dependabot.';

export interface ActionOptions extends Pick<PullOptions, 'maxCost' | 'timeout' | 'model' | 'post'> {
  pullRequest?: string;
  failOn?: Severity | 'off';
}

/** All that a job is told. */
interface Ending {
  exit: number;
  outputs: Record<string, string | number | boolean>;
  summary: string;
  /** Shown on the job's page: as an error if the job fails, else as a notice. */
  message: string;
  warnings: string[];
}

const skipping = ({ skipped, waiting }: Skip, gate?: Severity): Ending => ({
  exit: waiting && gate ? EXIT.incomplete : EXIT.done,
  outputs: { status: 'skipped', posted: false },
  summary: paragraphs('### Not reviewed', phrase(skipped)),
  message: `Not reviewed. ${skipped}`,
  warnings: [],
});

const failing = (error: unknown): Ending => ({
  exit: isUsageError(error) ? EXIT.usage : EXIT.incomplete,
  outputs: { status: 'failed', posted: false },
  summary: paragraphs('### The review failed', prose(messageOf(error))),
  message: messageOf(error),
  warnings: [],
});

async function reviewed(
  { pull, token }: OpenPull,
  result: PullResult,
  gate: Severity | undefined,
  keyless: boolean,
): Promise<Ending> {
  const { files, posting } = result;
  const report = redactAll(result.report, secretsOf(token));
  const folder = await mkdtemp(join(process.env.RUNNER_TEMP ?? tmpdir(), 'assay-'));
  const paths = { json: join(folder, 'report.json'), sarif: join(folder, 'report.sarif') };
  for (const format of ['json', 'sarif'] as const)
    await writeFile(paths[format], await renderReport(report, files, { format }));

  const warnings = [...(keyless ? [NO_KEY] : []), ...(posting && posting.state !== 'posted' ? [posting.notice] : [])];
  const shown = { ...report, notices: report.notices.filter((notice) => !warnings.includes(notice)) };
  const status = pullStatusOf(result, gate);
  return {
    exit: status === EXIT.done && gate && keyless ? EXIT.incomplete : status,
    outputs: {
      status: report.status,
      findings: standing(report, 'post').length,
      questions: standing(report, 'human').length,
      'cost-usd': report.usage.costUsd.toFixed(4),
      posted: posting?.state === 'posted',
      'summary-url': posting?.state === 'posted' ? posting.url : '',
      report: paths.json,
      sarif: paths.sarif,
    },
    summary: paragraphs(
      ...warnings.map((warning) => `> [!IMPORTANT]\n> ${phrase(warning)}`),
      markdownReport(shown, { repoUrl: pull.repoUrl, maxBytes: MAX_SUMMARY_BYTES }),
    ),
    message: [`${headline(report)}.`, ...report.problems.slice(0, 3)].join(' '),
    warnings,
  };
}

async function act({ pullRequest, failOn, ...options }: ActionOptions): Promise<Ending> {
  const wish = await readWish(pullRequest);
  if ('skipped' in wish) return skipping(wish);
  const open = await openPull(wish.address);
  const { github, pull } = open;
  const { config } = await loadConfig(fileReader(github, pull, pull.base));
  const setting = failOn ?? config.gate;
  const gate = setting === 'off' ? undefined : setting;

  // Anywhere else a missing key is a mistake in the workflow, and an error.
  const { ANTHROPIC_API_KEY, ASSAY_PROVIDER, GITHUB_EVENT_NAME, GITHUB_ACTOR } = process.env;
  const withheld = GITHUB_EVENT_NAME === 'pull_request' && (pull.fork || GITHUB_ACTOR === 'dependabot[bot]');
  const keyless = options.model && withheld && !ANTHROPIC_API_KEY && !ASSAY_PROVIDER;
  const model = options.model && !keyless;

  const refusal = await refusalOf(open, wish, config, !model);
  if (refusal) return skipping(refusal, gate);
  if (wish.comment && options.post) await react(github, wish.comment.id, 'EYES');
  return reviewed(open, await reviewPull(open, { ...options, ...wish, model }), gate, keyless);
}

function annotate(level: 'notice' | 'warning' | 'error', message: string): void {
  process.stdout.write(`::${level} title=Assay::${message.replace(/[%\r\n]/g, encodeURIComponent)}\n`);
}

/** The one step of `action.yml` that holds secrets. Returns the exit status. */
export async function runAction(options: ActionOptions): Promise<number> {
  // The runner obeys commands that it finds in the log, and progress lines hold the names of files.
  const resume = randomUUID();
  process.stdout.write(`::stop-commands::${resume}\n`);
  const { exit, outputs, summary, message, warnings } = await act(options).catch(failing);
  process.stdout.write(`::${resume}::\n`);

  const { GITHUB_OUTPUT, GITHUB_STEP_SUMMARY } = process.env;
  const lines = Object.entries(outputs).map(([name, value]) => `${name}=${value}\n`);
  if (GITHUB_OUTPUT) await appendFile(GITHUB_OUTPUT, lines.join(''));
  if (GITHUB_STEP_SUMMARY) await appendFile(GITHUB_STEP_SUMMARY, `${summary}\n`);
  for (const warning of warnings) annotate('warning', warning);
  annotate(exit === EXIT.done ? 'notice' : 'error', message);
  return exit;
}
