import { ExecutionError, StateMachine } from 'aws-local-stepfunctions';
import * as z from 'zod';
import { asError } from '../../errors.ts';
import { StateError } from '../errors.ts';
import type { State } from './definition.ts';

/** What `$$` holds. */
export interface Context {
  Execution: object;
  StateMachine: object;
  Map?: object;
}

const MAX_STATE_BYTES = 256 * 1024;

/** Has aws-local-stepfunctions evaluate paths, templates and choice rules. */
async function evaluate(states: Record<string, object>, input: unknown, context: Context): Promise<unknown> {
  // The library overwrites $$.Execution's input and start time with those of whatever it was last asked to run.
  const text = JSON.stringify({ StartAt: 'Start', States: states }).replaceAll('$$.Execution', () => '$$.Outermost');
  const machine = new StateMachine(JSON.parse(text), { validationOptions: { noValidate: true } });
  const options = { context: JSON.parse(JSON.stringify({ ...context, Outermost: context.Execution })) };
  try {
    return await machine.run(JSON.parse(JSON.stringify(input)), options).result;
  } catch (thrown) {
    const { name, message } = asError(thrown instanceof ExecutionError ? thrown.cause : thrown);
    throw new StateError(name.startsWith('States.') ? name : 'States.Runtime', message);
  }
}

/** Applies a payload template: Parameters or ItemSelector. */
export async function fill(template: object | undefined, input: unknown, context: Context): Promise<unknown> {
  if (template === undefined) return input;
  return evaluate({ Start: { Type: 'Pass', Parameters: template, End: true } }, input, context);
}

export async function select(path: string, input: unknown, context: Context): Promise<unknown> {
  if (path === '$') return input;
  const pass = { Type: 'Pass', Parameters: { 'value.$': path }, End: true };
  return z.object({ value: z.unknown() }).parse(await evaluate({ Start: pass }, input, context)).value;
}

/** Applies ResultPath. The library takes `$` for a key, and overwrites a scalar where the service fails. */
export function applyResultPath(path: string | null | undefined, input: unknown, result: unknown): unknown {
  if (path === null) return input;
  if (path === undefined || path === '$') return result;
  if (typeof input === 'object' && input && !Array.isArray(input)) return { ...input, [path.slice(2)]: result };
  throw new StateError('States.ResultPathMatchFailure', `Unable to apply ResultPath ${path} to the input.`);
}

/** The name of the state that a Choice leads to. */
export async function choose({ Choices = [], Default }: State, input: unknown, context: Context): Promise<string> {
  const exit = (next: string) => `To ${next}`;
  const exits = [...Choices.map(({ Next }) => Next), ...(Default ? [Default] : [])];
  const choice = {
    Type: 'Choice',
    Choices: Choices.map((rule) => ({ ...rule, Next: exit(rule.Next) })),
    Default: Default && exit(Default),
  };
  const ends = Object.fromEntries(exits.map((next) => [exit(next), { Type: 'Pass', Result: next, End: true }]));
  return String(await evaluate({ Start: choice, ...ends }, input, context));
}

export function fitsInState(json: string): boolean {
  return Buffer.byteLength(json) <= MAX_STATE_BYTES;
}

export function withinLimit<Value>(value: Value, state: string): Value {
  if (fitsInState(JSON.stringify(value))) return value;
  throw new StateError(
    'States.DataLimitExceeded',
    `The state/task '${state}' returned a result with a size exceeding the maximum number of bytes service limit.`,
  );
}
