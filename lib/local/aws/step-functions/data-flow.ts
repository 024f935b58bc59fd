import { ExecutionError, StateMachine } from 'aws-local-stepfunctions';
import * as z from 'zod';
import { asError, StateError } from '../errors.ts';
import type { State } from './definition.ts';

/** What `$$` holds. */
export interface Context {
  Execution: object;
  StateMachine: object;
  State?: object;
  Map?: object;
}

const MAX_STATE_BYTES = 256 * 1024;
const TYPE_TESTS = ['IsPresent', 'IsNull', 'IsNumeric', 'IsString', 'IsBoolean', 'IsTimestamp'];

/** Has aws-local-stepfunctions evaluate paths, templates, intrinsic functions and choice rules. */
async function evaluate(states: Record<string, object>, input: unknown, context: Context): Promise<unknown> {
  // The library overwrites $$.Execution's input and start time with those of whatever it was last asked to run.
  const text = JSON.stringify({ StartAt: 'Start', States: states }).replaceAll('$$.Execution', () => '$$.Outermost');
  const machine = new StateMachine(JSON.parse(text), { validationOptions: { noValidate: true } });
  const options = { context: JSON.parse(JSON.stringify({ ...context, Outermost: context.Execution })) };
  try {
    return await machine.run(JSON.parse(JSON.stringify(input)), options).result;
  } catch (thrown) {
    const { name, message } = asError(thrown instanceof ExecutionError ? thrown.cause : thrown);
    // A wildcard, filter or slice that matches nothing is an empty array to the service, but missing to the library.
    const path = /^Path expression '(.*(?:[*?:]|\.\.).*)' does not point to a value$/.exec(message)?.[1];
    const emptied = path ? text.replaceAll(JSON.stringify(path).slice(1, -1), 'States.Array()') : text;
    if (emptied !== text) return evaluate(JSON.parse(emptied).States, input, context);
    throw new StateError(name.startsWith('States.') ? name : 'States.Runtime', message);
  }
}

/** Applies a payload template: Parameters, ResultSelector or ItemSelector. */
export async function fill(template: object | undefined, input: unknown, context: Context): Promise<unknown> {
  if (template === undefined) return input;
  return evaluate({ Start: { Type: 'Pass', Parameters: template, End: true } }, input, context);
}

/** Applies InputPath or OutputPath, or reads any other path or intrinsic function. */
export async function select(path: string | null | undefined, input: unknown, context: Context): Promise<unknown> {
  if (path === undefined || path === '$') return input;
  if (path === null) return {};
  const pass = { Type: 'Pass', Parameters: { 'value.$': path }, End: true };
  return z.object({ value: z.unknown() }).parse(await evaluate({ Start: pass }, input, context)).value;
}

/** Applies ResultPath. The library takes `$` for a key, and overwrites a scalar in the way where the service fails. */
export function place(path: string | null | undefined, input: unknown, result: unknown): unknown {
  if (path === null) return input;
  const keys = [...(path ?? '$').matchAll(/\.([^.[]+)|\['([^']*)'\]|\[(\d+)\]/g)].map(
    ([, plain, quoted, index]) => plain ?? quoted ?? Number(index),
  );
  function set(target: unknown, [key, ...rest]: (string | number)[]): unknown {
    if (key === undefined) return result;
    if (typeof key === 'number' && Array.isArray(target) && key < target.length) {
      return target.with(key, set(target[key], rest));
    }
    if (typeof key === 'string' && typeof target === 'object' && target !== null && !Array.isArray(target)) {
      return { ...target, [key]: set(Object.hasOwn(target, key) ? Reflect.get(target, key) : {}, rest) };
    }
    throw new StateError('States.ResultPathMatchFailure', `Unable to apply ResultPath ${path} to the input.`);
  }
  return set(input, keys);
}

/** The name of the state that a Choice leads to. */
export async function choose({ Choices = [], Default }: State, input: unknown, context: Context): Promise<string> {
  const exit = (next: string) => `To ${next}`;
  const exits = [...Choices.map(({ Next }) => Next), ...(Default ? [Default] : [])];
  const choice = {
    Type: 'Choice',
    Choices: Choices.map(({ Next, ...rule }) => ({ ...negateTypeTests(rule), Next: exit(Next) })),
    Default: Default && exit(Default),
  };
  const ends = Object.fromEntries(exits.map((next) => [exit(next), { Type: 'Pass', Result: next, End: true }]));
  return String(await evaluate({ Start: choice, ...ends }, input, context));
}

/** The library never matches `IsPresent: false` or its kin. */
function negateTypeTests(rule: object): object {
  const test = TYPE_TESTS.find((name) => Reflect.get(rule, name) === false);
  if (test) return { Not: { ...rule, [test]: true } };
  return Object.fromEntries(
    Object.entries(rule).map(([key, value]) => {
      if (key === 'And' || key === 'Or') return [key, value.map(negateTypeTests)];
      return [key, key === 'Not' ? negateTypeTests(value) : value];
    }),
  );
}

export function fitsInState(json: string): boolean {
  return Buffer.byteLength(json) <= MAX_STATE_BYTES;
}

export function limited<Value>(value: Value, state: string): Value {
  if (fitsInState(JSON.stringify(value))) return value;
  throw new StateError(
    'States.DataLimitExceeded',
    `The state/task '${state}' returned a result with a size exceeding the maximum number of bytes service limit.`,
  );
}
