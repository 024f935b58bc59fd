import { dirname, resolve } from 'node:path';
import { messageOf } from '../errors/message.ts';
import { type Case, Cases, unknownKeys } from '../eval/cases.ts';
import { forgottenFileTest } from '../eval/forgotten-file.ts';
import { judge } from '../eval/judge.ts';
import { type CaseResult, resultsOf, resultsText } from '../eval/results.ts';
import { type BaselineKind, byAssay, byBaseline } from '../eval/reviewers.ts';
import { score } from '../eval/score.ts';
import { loadChange, resolveRange } from '../repo/change/change.ts';
import type { Repository } from '../repo/repository.ts';
import { oneLine } from '../report/plain-text.ts';
import type { ReviewHost, ReviewRequest } from '../review/host.ts';
import { EXIT, UsageError } from './exit.ts';
import { readJsonFile } from './io/json-file.ts';
import { checkOutput, writeOutput } from './io/output.ts';
import { inRepository } from './io/repository.ts';
import { stoppable } from './io/stoppable.ts';
import { withHost } from './review/host.ts';
import { localContext } from './review/local-context.ts';
import { configFor, type ReviewOptions } from './review/review.ts';

interface EvalOptions extends Pick<ReviewOptions, 'repo' | 'config' | 'output' | 'maxCost' | 'timeout' | 'model'> {
  format: 'text' | 'json';
  baseline: BaselineKind | false;
  judge?: boolean;
  forgottenFile?: boolean;
  samples?: number;
  seed?: number;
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
  const { baseline: kind } = options;
  const ours = await attempt(byAssay);
  const theirs = kind && !interrupted.aborted && (await attempt((...given) => byBaseline(kind, ...given)));
  const attempts = theirs ? [ours, theirs] : [ours];
  const judged =
    options.judge && !interrupted.aborted
      ? await attempt((...given) => judge(...given, attempts, one.bugs))
      : undefined;
  const [assay = ours, baseline] = judged?.attempts ?? attempts;
  return {
    name: one.name,
    assay: score(assay, one.bugs),
    baseline: baseline && score(baseline, one.bugs),
    judge: judged && { problems: judged.problems, costUsd: judged.costUsd },
  };
}

async function checkCase(repo: Repository, one: Case, options: EvalOptions): Promise<void> {
  const range = await resolveRange(repo, one);
  await configFor(range, options);
  const trees = await Promise.all([range.head.entries(), range.base.entries()]);
  const lost = one.bugs.find(({ path }) => !trees.some((tree) => tree.has(path)));
  if (lost) throw new UsageError(`It has no file "${lost.path}". Give a bug's path from the top of the repository.`);
}

async function runCases(file: string, options: EvalOptions): Promise<number> {
  const cases = await readJsonFile(
    file,
    Cases,
    'a list of cases, each with "repo", "base", "head" and "bugs"',
    unknownKeys,
  );
  const dirOf = ({ repo }: Case) => resolve(options.repo ?? dirname(file), repo);
  // A mistake in the last case must not show only after the others have been paid for.
  for (const [index, one] of cases.entries()) {
    await inRepository(dirOf(one), (repo) => checkCase(repo, one, options)).catch((cause: unknown) => {
      throw new UsageError(`${file}, case ${index + 1} (${oneLine(one.name)}): ${messageOf(cause)}`, { cause });
    });
  }

  const done: CaseResult[] = [];
  const stopped = await stoppable(async (interrupted) => {
    for (const one of cases) {
      if (interrupted.aborted) break;
      process.stderr.write(`Case ${done.length + 1} of ${cases.length}: ${oneLine(one.name)}\n`);
      done.push(await inRepository(dirOf(one), (repo) => runCase(repo, one, options, interrupted)));
    }
    return interrupted.aborted;
  });
  const results = resultsOf(done, options.baseline);
  await writeOutput(
    options.format === 'json' ? JSON.stringify(results, null, 2) : resultsText(results),
    options.output,
  );
  const whole = !stopped && ![results.assay, results.baseline, results.judge].some((part) => part?.incomplete);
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
  if (options.judge && !(file && options.model)) {
    throw new UsageError('--judge needs a file of cases and a model. Leave out --forgotten-file and --no-model.');
  }
  await checkOutput(options.output);
  return file ? runCases(file, options) : runForgottenFile(options);
}
