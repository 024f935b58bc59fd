import type { Anthropic } from '@anthropic-ai/sdk';
import { transformJSONSchema } from '@anthropic-ai/sdk/lib/transform-json-schema';
import * as z from 'zod';
import type { Effort } from './conversation.ts';
import { hasEffort } from './effort.ts';

interface Schema {
  enum?: unknown[];
  anyOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
}

const schemas = new WeakMap<z.ZodType, Record<string, unknown>>();

/** Without the keywords that the service refuses. zod checks those when the answer comes back. */
function schemaOf(output: z.ZodType): Record<string, unknown> {
  const schema = schemas.get(output) ?? transformJSONSchema(z.toJSONSchema(output));
  schemas.set(output, schema);
  return schema;
}

export function outputConfig(model: string, effort: Effort, output: z.ZodType): Anthropic.OutputConfig {
  const format = { type: 'json_schema' as const, schema: schemaOf(output) };
  return hasEffort(model) ? { effort, format } : { format };
}

/** For a provider that refuses an output format. */
export const schemaInWords = (output: z.ZodType): string =>
  `Your final answer must be one JSON object and nothing else, with no text around it. It must fit this JSON Schema:\n${JSON.stringify(schemaOf(output))}`;

/** The service does not promise an enum's letter case. */
function withEnumCase(value: unknown, schema: Schema = {}): unknown {
  if (schema.anyOf) return schema.anyOf.reduce(withEnumCase, value);
  if (typeof value === 'string') {
    return schema.enum?.find((option) => String(option).toLowerCase() === value.toLowerCase()) ?? value;
  }
  if (Array.isArray(value)) return value.map((item) => withEnumCase(item, schema.items));
  if (value === null || typeof value !== 'object') return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, withEnumCase(item, schema.properties?.[key])]),
  );
}

/** The answer in a finished message, or what to tell the model about it. */
export function readAnswer<T>(
  { content }: Pick<Anthropic.Message, 'content'>,
  output: z.ZodType<T>,
): { answer: T; complaint?: undefined } | { complaint: string } {
  const text = content.findLast((block) => block.type === 'text')?.text.trim() ?? '';
  let value: unknown;
  try {
    // A gateway that drops the output format leaves the model free to put a fence around its JSON.
    value = JSON.parse(text.replace(/^```(?:json)?\n([\s\S]*)\n```$/, '$1'));
  } catch {
    return { complaint: 'That was not JSON. Send the answer as one JSON object in the required format.' };
  }
  const parsed = output.safeParse(withEnumCase(value, schemaOf(output)));
  if (parsed.success) return { answer: parsed.data };
  const problems = z.prettifyError(parsed.error).slice(0, 2000);
  return { complaint: `The answer does not fit the required format:\n${problems}\nSend the whole answer again.` };
}
