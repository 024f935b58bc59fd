import { paramsOf, type Question } from '../../model/batches.ts';
import { type Prices, priceOf, ratesFor, tokensAtMost } from '../../model/prices.ts';
import { ranked } from '../item.ts';
import { type Memory, type Subject, spentOn } from '../memory.ts';
import type { Codebase } from '../survey/codebase.ts';
import { idOf, questionFor } from './questions.ts';

/** The rest of the budget is kept for verifying. */
const READING_SHARE = 0.8;
/** A round sets aside the most that it can cost and spends far less, so later ones use what came back. */
const OPEN_ROUNDS = 3;
/** Building a question takes parsing, so the search for a file that is small enough ends after this many. */
const MISFITS = 10;
/** For the service's own instructions on the output format. */
const OVERHEAD_TOKENS = 1000;

export interface Asked {
  subject: Subject;
  question: Question;
}

interface Budget {
  maxCostUsd: number;
  prices?: Prices;
}

/**
 * The files that have not been read as they are now. First come those with an item whose lines changed. Then the
 * hottest take turns with those that have waited longest, so that busy files cannot use up every night.
 */
export function filesToRead({ files }: Pick<Codebase, 'files'>, memory: Memory): string[] {
  const seen = new Set(Object.values(memory.files).map(({ oid }) => oid));
  const hottest = [...files.values()].filter(({ oid }) => !seen.has(oid) && seen.add(oid)).map(({ path }) => path);
  const longest = hottest.toSorted((a, b) => (memory.files[a]?.at ?? 0) - (memory.files[b]?.at ?? 0));
  const stale = new Set(memory.items.filter((item) => item.stale && !item.dismissed).map(({ path }) => path));
  const order = new Set(hottest.filter((path) => stale.has(path)));
  const queues = [hottest.values(), longest.values()];
  for (let turn = 0; order.size < hottest.length; turn++) {
    const queue = queues[turn % 2];
    let path = queue?.next().value;
    while (path !== undefined && order.has(path)) path = queue?.next().value;
    if (path !== undefined) order.add(path);
  }
  return [...order];
}

function subjectsOf(pass: 'read' | 'verify', codebase: Codebase, memory: Memory): Subject[] {
  const { debt, models } = codebase.config;
  const version = (path: string) => ({ path, oid: codebase.files.get(path)?.oid ?? '' });
  if (pass === 'read') return filesToRead(codebase, memory).map((path) => ({ ...version(path), model: debt.model }));
  const waiting = memory.items.filter(({ verdict, dismissed }) => verdict === 'unverified' && !dismissed);
  return ranked(waiting, codebase.heatOf).map(({ id, path }) => ({
    ...version(path),
    model: models.verify.model,
    item: id,
  }));
}

/** With nothing found in the cache, and every token of output used. */
function costAtMost(question: Question, prices: Prices | undefined, inBatch: boolean): number {
  const tokens = OVERHEAD_TOKENS + tokensAtMost(paramsOf(question));
  const { input, cacheWrite, output } = ratesFor(priceOf(question.model, prices), tokens);
  return ((tokens * Math.max(input, cacheWrite) + question.maxTokens * output) / 1e6) * (inBatch ? 0.5 : 1);
}

/** The next round of questions: as many as the money is sure to cover. Undefined when there is nothing more to ask. */
export async function nextRound(codebase: Codebase, memory: Memory, { maxCostUsd, prices }: Budget) {
  const { job } = memory;
  for (const pass of ['read', 'verify'] as const) {
    if (pass === 'read' && job.rounds.verify > 0) continue;
    const all = subjectsOf(pass, codebase, memory);
    const retries = all.filter((subject) => job.failures[idOf(subject)]?.again);
    const fresh = job.rounds[pass] < OPEN_ROUNDS ? all.filter((subject) => !job.failures[idOf(subject)]) : [];
    let left = maxCostUsd * (pass === 'read' ? READING_SHARE : 1) - spentOn(job);
    let misfits = 0;
    const asked: Asked[] = [];
    for (const subject of [...retries, ...fresh]) {
      const question = await questionFor(codebase, subject, memory.items);
      const cost = costAtMost(question, prices, !job.withoutBatches);
      if (cost <= left) {
        asked.push({ subject, question });
        left -= cost;
      } else if (asked.length > 0 && ++misfits >= MISFITS) break;
      else if (costAtMost({ ...question, prompt: '', maxTokens: 5000 }, prices, !job.withoutBatches) > left) break;
    }
    if (asked.length > 0) return { pass, asked };
  }
  return undefined;
}
