import * as z from 'zod';
import type { Result } from '../../store/runs.ts';
import {
  BUDGET_ERRORS,
  budgetRefusal,
  explainTaskFailure,
  failedToStart,
  lacksCapacity,
  type TaskFailure,
} from '../task-failure.ts';

const FIRST_WAIT_SECONDS = 30;
const LONGEST_WAIT_SECONDS = 300;
/** A task that dies may have lost its host, but it may as well die the same way each time. */
const MAX_CRASHES = 2;
/** A task that could not start has cost nothing, and nothing in the pull request can have caused it. */
const CRASHES_OF_A_FAILED_START = 0.5;

/** How a run has waited so far. `seconds` is the length of the next wait. */
export const Queue = z.object({ waits: z.number(), crashes: z.number(), waited: z.number(), seconds: z.number() });
export type Queue = z.infer<typeof Queue>;
export const NOT_QUEUED: Queue = { waits: 0, crashes: 0, waited: 0, seconds: 0 };

interface Setback {
  reason: string;
  crashes?: number;
  leastSeconds?: number;
}

function crashesOf(failure: TaskFailure | null): number {
  if (!failure || !failedToStart(failure)) return 1;
  return lacksCapacity(failure) ? 0 : CRASHES_OF_A_FAILED_START;
}

/** What kept a task from a whole review, if a later task might get further. */
export function setbackOf(result: Result | undefined, failure: TaskFailure | null): Setback | undefined {
  const refusal = budgetRefusal(failure);
  if (refusal) return { reason: refusal, leastSeconds: failure?.Error === BUDGET_ERRORS.empty ? Infinity : 0 };
  if (!result?.ended) {
    const how = failure ? explainTaskFailure(failure) : 'The review task was stopped.';
    return { reason: result?.crash ? `${how} ${result.crash}` : how, crashes: crashesOf(failure) };
  }
  const failures = result.passes.flatMap(({ failure }) => failure ?? []);
  // Waiting mends neither a spend limit nor a key, and it would not bring back the time or money that ran out.
  if (failures.some(({ kind }) => ['spend-limit', 'access', 'deadline', 'budget'].includes(kind))) return undefined;
  const outages = failures.filter(({ kind }) => kind === 'unavailable');
  const leastSeconds = Math.max(0, ...outages.map(({ retryAfterSeconds = 0 }) => retryAfterSeconds));
  return outages[0] && { reason: outages[0].message, leastSeconds };
}

/**
 * The queue after one more wait, or undefined if that would pass the bound. `wasted` is how long the last try took.
 * `luck`, from 0 to 1, spreads out the runs that met the same shortage.
 */
export function waitOut(setback: Setback, queue: Queue, bound: { wasted: number; most: number; luck: number }) {
  const crashes = queue.crashes + (setback.crashes ?? 0);
  const backOff = Math.min(FIRST_WAIT_SECONDS * 1.5 ** queue.waits, LONGEST_WAIT_SECONDS) * (0.5 + bound.luck / 2);
  const seconds = Math.ceil(Math.max(backOff, setback.leastSeconds ?? 0));
  const waited = Math.ceil(queue.waited + bound.wasted + seconds);
  if (crashes > MAX_CRASHES || waited > bound.most) return undefined;
  return { waits: queue.waits + 1, crashes, waited, seconds } satisfies Queue;
}
