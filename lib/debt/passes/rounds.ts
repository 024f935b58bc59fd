import { type Journal, Wallet } from '../../budget/wallet.ts';
import { type CallRecord, type Failure, roundUsd, totalUsage } from '../../findings/usage.ts';
import { type Access, connectAnthropic, isDirect } from '../../model/access.ts';
import { Batches, type BatchReply, NoBatchesError } from '../../model/batches.ts';
import type { Ending } from '../../model/conversation.ts';
import { failureOf } from '../../model/failures.ts';
import { createModel, type ModelOptions } from '../../model/model.ts';
import { readAnswer } from '../../model/output.ts';
import { priceOf, usageOf } from '../../model/prices.ts';
import { count, dollars } from '../../report/wording.ts';
import { type Memory, type Subject, spentOn } from '../memory.ts';
import type { Codebase } from '../survey/codebase.ts';
import { recordReading, recordVerdict } from '../track-items.ts';
import { type Asked, nextRound } from './next-round.ts';
import { idOf, Reading, Verdict } from './questions.ts';

/** Ordinary calls share their rate limit with reviews, which somebody is waiting for. */
const CALLS_AT_ONCE = 2;
const PAID_FOR: Failure['kind'][] = ['refused', 'cut-off', 'malformed'];

export interface Work {
  memory: Memory;
  model: ModelOptions;
  maxCostUsd: number;
  signal: AbortSignal;
  codebase(): Promise<Codebase>;
  save(): Promise<void>;
  log(message: string): void;
}

/** Why the work cannot go on just now. `trouble` is set if the service is at fault. */
export interface Waiting {
  waiting: string;
  trouble?: Failure['kind'];
}

function endingOf(reply: BatchReply, { item }: Subject): Ending<unknown> {
  if (reply.failure) return { ok: false, failure: reply.failure };
  const failed = (kind: Failure['kind'], message: string) => ({ ok: false as const, failure: { kind, message } });
  const { stop_reason: stop } = reply.message;
  if (stop === 'refusal') return failed('refused', 'The model refused to answer.');
  if (stop !== 'end_turn') return failed('cut-off', "The model's answer was cut off.");
  const read = readAnswer<unknown>(reply.message, item ? Verdict : Reading);
  if (read.complaint === undefined) return { ok: true, answer: read.answer };
  return failed('malformed', "The model's answer was not in the required format.");
}

async function record(work: Work, subject: Subject, ending: Ending<unknown>, calls: CallRecord[]): Promise<void> {
  const codebase = await work.codebase();
  const { memory } = work;
  const { job } = memory;
  const { path, oid } = subject;
  const id = idOf(subject);
  const item = memory.items.find((each) => each.id === subject.item);
  job.calls.push(...calls);
  if (ending.ok) {
    delete job.failures[id];
    if (item) recordVerdict(item, Verdict.parse(ending.answer));
    if (subject.item) return;
    await recordReading(codebase, memory, subject, Reading.parse(ending.answer));
    memory.files[path] = { oid, at: Date.now() };
    return;
  }
  const { kind, message: reason } = ending.failure;
  job.failures[id] = { path, reason, again: ['unavailable', 'request'].includes(kind) && !job.failures[id] };
  if (kind === 'access' || kind === 'spend-limit') job.halted = reason;
  // The same question would be billed again, and most likely end the same way.
  if (!PAID_FOR.includes(kind)) return;
  if (item) item.verdict = 'undecided';
  if (!subject.item) memory.files[path] = { oid, at: Date.now(), problem: reason };
}

async function collect(work: Work, batches: Batches, pending: NonNullable<Memory['pending']>) {
  const replies = new Map<string, BatchReply>();
  for (const submission of pending.submissions) {
    const collected = await batches
      .collect(submission)
      .catch((error: unknown) => failureOf(error, work.model.access, ''));
    if (!collected) return { waiting: `A batch of ${count(submission.ids.length, 'request')} is still running.` };
    if (!(collected instanceof Map)) return { waiting: collected.message, trouble: collected.kind };
    for (const [id, reply] of collected) replies.set(id, reply);
  }
  const startedAt = pending.submissions[0]?.at ?? Date.now();
  // In the order of asking, so that the order of the results cannot decide which of two like items is kept.
  for (const [id, subject] of Object.entries(pending.subjects)) {
    const reply = replies.get(id);
    if (!reply) continue;
    const { model, path: label, item } = subject;
    const call = { pass: item ? 'verify' : 'read', label, model, startedAt, ms: Date.now() - startedAt };
    const usage = reply.failure
      ? undefined
      : usageOf(reply.message.usage, priceOf(model, work.model.prices), { batch: true });
    await record(work, subject, endingOf(reply, subject), usage ? [{ ...call, ...usage }] : []);
  }
  work.memory.pending = undefined;
  await work.save();
  return undefined;
}

/** Returns the failure if the service turned the batch down. */
async function submit(work: Work, batches: Batches, asked: Asked[]): Promise<Failure | undefined> {
  const subjects = Object.fromEntries(asked.map(({ question, subject }) => [question.id, subject]));
  const pending: Memory['pending'] = { subjects, submissions: [] };
  work.memory.pending = pending;
  const questions = asked.map(({ question }) => question);
  const failure = await batches.submit(questions, pending.submissions, work.save);
  if (!failure) return undefined;
  const sent = new Set(pending.submissions.flatMap(({ ids }) => ids));
  for (const { question, subject } of asked) {
    if (!sent.has(question.id)) await record(work, subject, { ok: false, failure }, []);
  }
  await work.save();
  return failure;
}

async function askDirectly(work: Work, asked: Asked[]): Promise<void> {
  const { job } = work.memory;
  const model = createModel({ ...work.model, concurrency: CALLS_AT_ONCE });
  const before = job.calls.length;
  const journal: Journal = ({ spentUsd, inFlightUsd }) => {
    // A call that has ended counts here until it is among the job's calls.
    const unrecorded = roundUsd(spentUsd - totalUsage(job.calls.slice(before)).costUsd);
    job.inFlightUsd = inFlightUsd + Math.max(0, unrecorded);
    return work.save();
  };
  const wallet = new Wallet(work.maxCostUsd - spentOn(job), { journal });
  let recorded = Promise.resolve();
  const ask = async ({ question, subject }: Asked) => {
    const outcome = await model.converse({ ...question, tools: [], maxTurns: 1, wallet, signal: work.signal });
    recorded = recorded.then(async () => {
      if (outcome.ok || !work.signal.aborted) await record(work, subject, outcome, outcome.calls);
      else job.calls.push(...outcome.calls);
      await work.save();
    });
    await recorded;
  };
  await Promise.all(asked.map(ask));
  await wallet.flush();
}

const batchesOf = async (access: Access): Promise<Batches | undefined> =>
  isDirect(access) ? new Batches(await connectAnthropic(access), access) : undefined;

/** Whether `advance` would only have to wait. An outage counts, and any other fault is for it to report. */
export async function isRunning({ pending }: Memory, access: Access): Promise<boolean> {
  const batches = await batchesOf(access);
  for (const submission of pending?.submissions ?? []) {
    const running = batches
      ?.isRunning(submission)
      .catch((error) => failureOf(error, access, '').kind === 'unavailable');
    if (await running) return true;
  }
  return false;
}

/** Collects what has been answered and asks what is due, until it has to wait or there is nothing left to ask. */
export async function advance(work: Work): Promise<Waiting | undefined> {
  const { memory, model, maxCostUsd } = work;
  const { job } = memory;
  const { access, prices } = model;
  const batches = await batchesOf(access);
  job.withoutBatches ||= !batches;
  const lost = { pass: 'lost', label: '', model: '', startedAt: Date.now(), ms: 0, estimated: true };
  if (job.inFlightUsd > 0) job.calls.push({ ...totalUsage([]), ...lost, costUsd: job.inFlightUsd });
  job.inFlightUsd = 0;

  for (;;) {
    const waiting = memory.pending && batches && (await collect(work, batches, memory.pending));
    if (waiting) return waiting;
    if (work.signal.aborted) return { waiting: 'The run was stopped before all its requests were made.' };
    const round = job.halted ? undefined : await nextRound(await work.codebase(), memory, { maxCostUsd, prices });
    if (!round) return undefined;

    const { pass, asked } = round;
    const what =
      pass === 'read' ? `Reading ${count(asked.length, 'file')}` : `Verifying ${count(asked.length, 'item')}`;
    work.log(`${what} ${job.withoutBatches ? 'at full price' : 'in a batch'}, ${dollars(spentOn(job))} so far`);
    if (job.withoutBatches || !batches) {
      await askDirectly(work, asked);
      if (!work.signal.aborted) job.rounds[pass]++;
      continue;
    }
    job.rounds[pass]++;
    try {
      const failure = await submit(work, batches, asked);
      if (failure?.kind === 'unavailable') return { waiting: failure.message, trouble: failure.kind };
    } catch (error) {
      if (!(error instanceof NoBatchesError)) throw error;
      job.rounds[pass]--;
      job.withoutBatches = true;
    }
  }
}
