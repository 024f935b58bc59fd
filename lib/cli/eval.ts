import { dirname, resolve } from 'node:path';
import { reviewDiffOnly } from '../eval/baseline.ts';
import { type Case, Cases } from '../eval/cases.ts';
import { forgottenFileTest } from '../eval/forgotten-file.ts';
import { type CaseResult, resultsOf, resultsText } from '../eval/results.ts';
import { type Attempt, score } from '../eval/score.ts';
import { totalUsage } from '../model/usage.ts';
import { loadChange, resolveRange } from '../repo/change.ts';
import { Repository } from '../repo/repository.ts';
import { oneLine } from '../report/plain-text.ts';
import type { ReviewHost, ReviewRequest } from '../review/host.ts';
import { review } from '../review/review.ts';
import { cleanPath } from '../review/sources.ts';
import { EXIT, UsageError } from './exit.ts';
import { withHost } from './host.ts';
import { readJsonFile } from './json-file.ts';
import { localContext } from './local-context.ts';
import { checkOutput, writeOutput } from './output.ts';
import { configFor, type ReviewOptions } from './review.ts';

interface EvalOptions extends Pick<ReviewOptions, 'repo' | 'config' | 'output' | 'maxCost' | 'timeout' | 'model'> {
  format: 'text' | 'json';
  baseline: boolean;
  forgottenFile?: boolean;
  samples?: number;
  seed?: number;
}

async function byAssay(request: ReviewRequest, host: ReviewHost): Promise<Attempt> {
  const { findings, problems, usage, durationMs } = await review(request, host);
  let room = request.config.maxInlineComments;
  const comments = findings
    .filter(({ route }) => route !== 'drop')
    .map(({ path, line, startLine, title, body, route, inDiff }) => {
      return { path, line, startLine, title, body, inline: route === 'post' && inDiff && room-- > 0 };
    });
  return { comments, problems, costUsd: usage.costUsd, ms: durationMs };
}

async function byBaseline(request: ReviewRequest, { model, ...host }: ReviewHost): Promise<Attempt | undefined> {
  if (!model) return undefined;
  const startedAt = Date.now();
  const outcome = await reviewDiffOnly(request, { ...host, model });
  const findings = outcome.ok ? outcome.answer.findings : [];
  return {
    comments: findings.map((finding) => ({ ...finding, path: cleanPath(finding.path), inline: true })),
    problems: outcome.ok ? [] : [outcome.failure.message],
    costUsd: totalUsage(outcome.calls).costUsd,
    ms: Date.now() - startedAt,
  };
}

async function inRepository<Result>(dir: string, work: (repo: Repository) => Promise<Result>): Promise<Result> {
  const repo = await Repository.open(dir);
  return work(repo).finally(() => repo.close());
}

async function runCase(
  repo: Repository,
  one: Case,
  options: EvalOptions,
  interrupted: AbortSignal,
): Promise<CaseResult> {
  const range = await resolveRange(repo, one);
  const { config } = await configFor(range, options);
  const [change, context] = await Promise.all([
    loadChange(range, config.ignore),
    localContext(range, config, one.head),
  ]);
  const attempt = <Result>(reviewer: (request: ReviewRequest, host: ReviewHost) => Promise<Result>) =>
    withHost(config, options, (host) => reviewer({ change, config, context }, host));
  const assay = score(await attempt(byAssay), one.bugs);
  const baseline = options.baseline && !interrupted.aborted ? await attempt(byBaseline) : undefined;
  return { name: one.name, assay, baseline: baseline && score(baseline, one.bugs) };
}

async function runCases(file: string, options: EvalOptions): Promise<number> {
  const cases = await readJsonFile(file, Cases, 'a list of cases, each with "repo", "base", "head" and "bugs"');
  const dirOf = ({ repo }: Case) => resolve(options.repo ?? dirname(file), repo);
  // A mistake in the last case must not show only after the others have been paid for.
  for (const one of cases)
    await inRepository(dirOf(one), async (repo) => configFor(await resolveRange(repo, one), options));

  const done: CaseResult[] = [];
  const interrupted = new AbortController();
  const interrupt = () => interrupted.abort();
  process.once('SIGINT', interrupt);
  for (const one of cases) {
    if (interrupted.signal.aborted) break;
    process.stderr.write(`Case ${done.length + 1} of ${cases.length}: ${oneLine(one.name)}\n`);
    done.push(await inRepository(dirOf(one), (repo) => runCase(repo, one, options, interrupted.signal)));
  }
  process.off('SIGINT', interrupt);
  const results = resultsOf(done);
  await writeOutput(
    options.format === 'json' ? JSON.stringify(results, null, 2) : resultsText(results),
    options.output,
  );
  const whole = done.length === cases.length && !results.assay.incomplete && !results.baseline?.incomplete;
  return whole ? EXIT.done : EXIT.incomplete;
}

async function runForgottenFile(options: EvalOptions): Promise<number> {
  const result = await inRepository(options.repo ?? '.', (repo) => forgottenFileTest(repo, options));
  const rows = result.cases.map(
    ({ commit, forgotten, rank, hit }) =>
      `${hit ? 'hit ' : 'miss'} ${String(rank ?? '-').padStart(2)}  ${commit.slice(0, 10)}  ${oneLine(forgotten)}`,
  );
  const text = [...rows, '', `The map named the forgotten file in ${result.hits} of ${rows.length} commits.`].join(
    '\n',
  );
  const json = JSON.stringify({ schemaVersion: 1, ...result }, null, 2);
  await writeOutput(options.format === 'json' ? json : text, options.output);
  return EXIT.done;
}

/** `assay eval`. Returns the exit status. */
export async function runEval(file: string | undefined, options: EvalOptions): Promise<number> {
  if (Boolean(file) === Boolean(options.forgottenFile)) {
    throw new UsageError('Name a file of cases, or pass --forgotten-file, but not both.');
  }
  await checkOutput(options.output);
  return file ? runCases(file, options) : runForgottenFile(options);
}
