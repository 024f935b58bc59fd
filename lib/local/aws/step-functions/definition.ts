import { createRequire } from 'node:module';
import * as z from 'zod';
import { AssemblyError } from '../errors.ts';
import { jsonObject } from '../stack/intrinsics.ts';
import { checkIntegration } from './integrations.ts';

// asl-validator ships no types.
const aslValidator: (definition: unknown) => { isValid: boolean; errorsText(separator: string): string } =
  createRequire(import.meta.url)('asl-validator');

/** asl-validator compiles its schemas on every call, which would be most of the time that a start takes. */
const validated = new Set<string>();

const refused = (why: string) => z.never({ error: why }).optional();
const jsonPathOnly = z.literal('JSONPath', { error: 'JSONata is not supported' }).optional();
const notDistributed = refused('a distributed Map is not supported');
const onlySeconds = refused('a Wait must be in seconds');
const path = z.string().nullable().optional();
const handler = z.object({ ErrorEquals: z.array(z.string()), Assign: refused('Assign is not supported') });

const stateSchema = z.object({
  Type: z.enum(['Task', 'Pass', 'Choice', 'Wait', 'Succeed', 'Fail', 'Parallel', 'Map']),
  QueryLanguage: jsonPathOnly,
  Assign: refused('Assign is not supported'),
  ItemReader: notDistributed,
  ItemBatcher: notDistributed,
  ResultWriter: notDistributed,
  ToleratedFailureCount: notDistributed,
  ToleratedFailurePercentage: notDistributed,
  Next: z.string().optional(),
  InputPath: path,
  ResultPath: path,
  OutputPath: path,
  Parameters: jsonObject.optional(),
  ResultSelector: jsonObject.optional(),
  Result: z.unknown().optional(),
  Resource: z.string().optional(),
  TimeoutSeconds: z.number().optional(),
  TimeoutSecondsPath: z.string().optional(),
  HeartbeatSeconds: refused('heartbeats are not supported'),
  Seconds: z.number().optional(),
  SecondsPath: z.string().optional(),
  Timestamp: onlySeconds,
  TimestampPath: onlySeconds,
  Error: z.string().optional(),
  ErrorPath: z.string().optional(),
  Cause: z.string().optional(),
  CausePath: z.string().optional(),
  Choices: z.array(z.looseObject({ Next: z.string(), Assign: refused('Assign is not supported') })).optional(),
  Default: z.string().optional(),
  ItemsPath: z.string().optional(),
  ItemSelector: jsonObject.optional(),
  MaxConcurrency: z.number().optional(),
  MaxConcurrencyPath: z.string().optional(),
  Retry: z
    .array(
      handler.extend({
        IntervalSeconds: z.number().default(1),
        MaxAttempts: z.number().default(3),
        BackoffRate: z.number().default(2),
        MaxDelaySeconds: z.number().default(Number.POSITIVE_INFINITY),
        JitterStrategy: z.string().optional(),
      }),
    )
    .default([]),
  Catch: z.array(handler.extend({ Next: z.string(), ResultPath: path })).default([]),
  get Branches() {
    return z.array(definitionSchema).optional();
  },
  get ItemProcessor() {
    return definitionSchema.optional();
  },
});

const definitionSchema = z.object({
  QueryLanguage: jsonPathOnly,
  ProcessorConfig: z.object({ Mode: z.literal('INLINE').optional() }).optional(),
  StartAt: z.string(),
  TimeoutSeconds: z.number().optional(),
  get States() {
    return z.record(z.string(), stateSchema);
  },
});

export type State = z.infer<typeof stateSchema>;
export type Definition = z.infer<typeof definitionSchema>;

/** Refuses what Step Functions would not deploy, and what would not run here as it does there. */
export function parseDefinition(machine: string, text: string): Definition {
  const refuse = (why: string) => new AssemblyError(`The state machine ${machine} cannot run:\n${why}`);
  const json = JSON.parse(text);
  const parsed = definitionSchema.safeParse(json);
  if (!parsed.success) throw refuse(z.prettifyError(parsed.error));
  if (!validated.has(text)) {
    const { isValid, errorsText } = aslValidator(json);
    if (!isValid) throw refuse(errorsText('\n'));
    validated.add(text);
  }
  for (const [name, state] of statesOf(parsed.data)) {
    const problem = state.Resource && checkIntegration(state.Resource, state.Parameters);
    if (problem) throw refuse(`${name}: ${problem}`);
  }
  return parsed.data;
}

function statesOf(definition: Definition): [string, State][] {
  return Object.entries(definition.States).flatMap(([name, state]): [string, State][] => {
    const inner = [...(state.Branches ?? []), state.ItemProcessor];
    return [[name, state], ...inner.flatMap((one) => (one ? statesOf(one) : []))];
  });
}
