import { once } from 'node:events';
import pLimit from 'p-limit';
import * as z from 'zod';
import type { Account } from '../account/account.ts';
import { StateError } from '../errors.ts';
import type { Execution } from '../types.ts';
import { applyResultPath, type Context, choose, fill, select, withinLimit } from './data-flow.ts';
import type { Definition, State } from './definition.ts';

/*
 * Control flow is here and not left to aws-local-stepfunctions, which cannot stop the handlers of a failed or
 * timed-out branch, cannot scale a computed Wait, and gives every Task a time-out of 60 s.
 */

const MAX_HISTORY_EVENTS = 25_000;
const MAX_INLINE_ITERATIONS = 40;

export interface Scope {
  account: Account;
  execution: Execution;
  context: Context;
  /** Aborts when the execution ends or a sibling branch fails. */
  signal: AbortSignal;
  runTask(resource: string, input: unknown, signal: AbortSignal): Promise<unknown>;
}

interface Step {
  output: unknown;
  next: string | undefined;
}

export async function interpret(definition: Definition, input: unknown, scope: Scope): Promise<unknown> {
  const { account, execution, signal } = scope;
  let step: Step = { output: input, next: definition.StartAt };
  while (step.next !== undefined) {
    signal.throwIfAborted();
    const name = step.next;
    const state = definition.States[name];
    if (!state) throw new StateError('States.Runtime', `There is no state named ${name}.`);
    countEvents(scope, 2);
    execution.states.push(name);
    account.emit({ type: 'state-entered', execution, state: name });
    step = await runWithRecovery(name, state, step.output, scope);
    signal.throwIfAborted();
    withinLimit(step.output, name);
  }
  return step.output;
}

function countEvents({ execution }: Scope, events: number): void {
  execution.historyEvents += events;
  if (execution.historyEvents < MAX_HISTORY_EVENTS) return;
  throw new StateError('States.Runtime', 'The execution reached the maximum number of history events (25000).');
}

function handles(errorEquals: string[], { name }: StateError): boolean {
  if (name === 'States.Runtime') return false;
  if (errorEquals.includes(name)) return true;
  if (name === 'States.DataLimitExceeded') return false;
  return errorEquals.includes('States.ALL') || (errorEquals.includes('States.TaskFailed') && name !== 'States.Timeout');
}

async function runWithRecovery(name: string, state: State, input: unknown, scope: Scope): Promise<Step> {
  const { account, execution, signal } = scope;
  const retried: object[] = [];
  for (;;) {
    try {
      return await runOnce(name, state, input, scope);
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof StateError)) throw error;
      const failure = { error: error.name, cause: error.message };
      account.emit({ type: 'state-failed', execution, state: name, ...failure });

      const retrier = state.Retry.find(({ ErrorEquals }) => handles(ErrorEquals, error));
      const attempts = retried.filter((earlier) => earlier === retrier).length;
      if (retrier && attempts < retrier.MaxAttempts) {
        const interval = Math.min(retrier.IntervalSeconds * retrier.BackoffRate ** attempts, retrier.MaxDelaySeconds);
        retried.push(retrier);
        await account.wait(retrier.JitterStrategy === 'FULL' ? interval * Math.random() : interval, signal);
        continue;
      }
      const catcher = state.Catch.find(({ ErrorEquals }) => handles(ErrorEquals, error));
      if (!catcher) throw error;
      return {
        output: applyResultPath(catcher.ResultPath, input, { Error: error.name, Cause: error.message }),
        next: catcher.Next,
      };
    }
  }
}

async function runOnce(name: string, state: State, input: unknown, scope: Scope): Promise<Step> {
  const next = state.Type === 'Choice' ? await choose(state, input, scope.context) : state.Next;
  const result = withinLimit(await resultOf(name, state, input, scope), name);
  return { output: applyResultPath(state.ResultPath, input, result), next };
}

async function resultOf(name: string, state: State, input: unknown, scope: Scope): Promise<unknown> {
  const { account, context, signal } = scope;
  async function read<Value>(schema: z.ZodType<Value>, path: string | undefined): Promise<Value | undefined> {
    if (path === undefined) return undefined;
    const parsed = schema.safeParse(await select(path, input, context));
    if (parsed.success) return parsed.data;
    throw new StateError('States.Runtime', `${name} cannot use ${path}: ${z.prettifyError(parsed.error)}`);
  }
  const count = z.int().nonnegative();
  const parameters = async () => withinLimit(await fill(state.Parameters, input, context), name);

  switch (state.Type) {
    case 'Choice':
    case 'Succeed':
      return input;
    case 'Pass':
      return parameters();
    case 'Fail':
      throw new StateError(
        state.Error ?? (await read(z.string(), state.ErrorPath)) ?? '',
        state.Cause ?? (await read(z.string(), state.CausePath)) ?? '',
      );
    case 'Wait': {
      const seconds = state.Seconds ?? (await read(count.or(z.string().regex(/^\d+$/)), state.SecondsPath));
      await account.wait(Number(seconds), signal);
      return input;
    }
    case 'Task': {
      const timeout = state.TimeoutSeconds ?? (await read(count, state.TimeoutSecondsPath));
      return runTask(state.Resource ?? '', await parameters(), timeout, scope);
    }
    case 'Parallel': {
      const shared = await parameters();
      countEvents(scope, 2);
      return fanOut(state.Branches ?? [], Infinity, scope, (branch, _, inner) => interpret(branch, shared, inner));
    }
    case 'Map': {
      const items = (await read(z.array(z.unknown()), state.ItemsPath ?? '$')) ?? [];
      const processor = state.ItemProcessor;
      const selector = state.ItemSelector ?? state.Parameters;
      if (!processor) throw new StateError('States.Runtime', `${name} has no ItemProcessor.`);
      countEvents(scope, 2);
      const concurrency = Math.min(state.MaxConcurrency || Infinity, MAX_INLINE_ITERATIONS);
      return fanOut(items, concurrency, scope, async (Value, Index, inner) => {
        countEvents(scope, 2);
        const item = selector ? await fill(selector, input, { ...context, Map: { Item: { Index, Value } } }) : Value;
        return interpret(processor, withinLimit(item, name), inner);
      });
    }
  }
}

async function runTask(resource: string, input: unknown, timeout: number | undefined, scope: Scope): Promise<unknown> {
  // Scheduled, started and ended; a job that is waited for is also submitted.
  countEvents(scope, resource.endsWith('.sync') ? 4 : 3);
  const expiry = new AbortController();
  const signal = AbortSignal.any([scope.signal, expiry.signal]);
  signal.throwIfAborted();
  const timer = timeout && scope.account.timeout(timeout, () => expiry.abort(new StateError('States.Timeout', '')));
  const finished = new AbortController();
  const aborted = once(signal, 'abort', { signal: finished.signal }).then(() => signal.throwIfAborted());
  try {
    return await Promise.race([aborted, scope.runTask(resource, input, signal)]);
  } finally {
    clearTimeout(timer);
    finished.abort();
  }
}

/** Runs branches or iterations. The first failure stops the others, and those still queued never start. */
function fanOut<Item>(
  items: Item[],
  concurrency: number,
  scope: Scope,
  run: (item: Item, index: number, scope: Scope) => Promise<unknown>,
): Promise<unknown[]> {
  const siblings = new AbortController();
  return pLimit(concurrency).map(items, async (item, index) => {
    const signal = AbortSignal.any([scope.signal, siblings.signal]);
    try {
      signal.throwIfAborted();
      return await run(item, index, { ...scope, signal });
    } catch (error) {
      siblings.abort(error);
      throw siblings.signal.reason;
    }
  });
}
