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

const path = z
  .string()
  .regex(/^\$(\$\.(Execution|StateMachine|Map))?(\.\w+|\[\d+\])*$/, 'only a plain path is supported');
const resultPath = z
  .string()
  .regex(/^\$(\.\w+)?$/, 'only $ and its own keys are supported')
  .nullish();

const hasPlainPaths = (value: unknown): boolean =>
  typeof value !== 'object' ||
  Object.entries(value ?? {}).every(([key, inner]) =>
    key.endsWith('.$') ? path.safeParse(inner).success : hasPlainPaths(inner),
  );
const template = jsonObject.refine(hasPlainPaths, 'only plain paths are supported');

/** `IsPresent: false` is refused because the library that evaluates rules never matches it. */
const choiceRule = z.strictObject({
  Variable: path,
  Next: z.string(),
  StringEquals: z.string().optional(),
  BooleanEquals: z.boolean().optional(),
  NumericGreaterThan: z.number().optional(),
  IsPresent: z.literal(true).optional(),
});

const retrier = z.strictObject({
  ErrorEquals: z.array(z.string()),
  IntervalSeconds: z.number().default(1),
  MaxAttempts: z.number().default(3),
  BackoffRate: z.number().default(2),
  MaxDelaySeconds: z.number().default(Number.POSITIVE_INFINITY),
  JitterStrategy: z.string().optional(),
});

/** As much of the state language as Assay's machines use. Any other field is refused. */
const stateSchema = z.strictObject({
  Type: z.enum(['Task', 'Pass', 'Choice', 'Wait', 'Succeed', 'Fail', 'Parallel', 'Map']),
  Next: z.string().optional(),
  End: z.boolean().optional(),
  ResultPath: resultPath,
  Parameters: template.optional(),
  Resource: z.string().optional(),
  TimeoutSeconds: z.number().optional(),
  TimeoutSecondsPath: path.optional(),
  Seconds: z.number().optional(),
  SecondsPath: path.optional(),
  Error: z.string().optional(),
  ErrorPath: path.optional(),
  Cause: z.string().optional(),
  CausePath: path.optional(),
  Choices: z.array(choiceRule).optional(),
  Default: z.string().optional(),
  ItemsPath: path.optional(),
  ItemSelector: template.optional(),
  MaxConcurrency: z.number().optional(),
  Retry: z.array(retrier).default([]),
  Catch: z
    .array(z.strictObject({ ErrorEquals: z.array(z.string()), Next: z.string(), ResultPath: resultPath }))
    .default([]),
  get Branches() {
    return z.array(definitionSchema).optional();
  },
  get ItemProcessor() {
    return definitionSchema.optional();
  },
});

const definitionSchema = z.strictObject({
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
  const refuse = (why: string) =>
    new AssemblyError(`The state machine ${machine} cannot run on the AWS stand-in:\n${why}`);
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
