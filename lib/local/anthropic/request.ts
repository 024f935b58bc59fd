import * as z from 'zod';

const marker = z.strictObject({ type: z.literal('ephemeral') }).nullish();
const anyObject = z.record(z.string(), z.unknown());
const identifier = z.string().regex(/^[a-zA-Z0-9_-]{1,64}$/);
const words = z
  .string()
  .regex(/\S/, 'text content blocks must contain non-whitespace text')
  .refine((value) => !/\p{Surrogate}/u.test(value), 'the text holds half of a surrogate pair');

const text = z.strictObject({
  type: z.literal('text'),
  text: words,
  citations: z.array(z.unknown()).max(0).nullish(),
  cache_control: marker,
});
const toolUse = z.strictObject({
  type: z.literal('tool_use'),
  id: identifier,
  name: identifier,
  input: anyObject,
  caller: anyObject.optional(),
  cache_control: marker,
});
const toolResult = z.strictObject({
  type: z.literal('tool_result'),
  tool_use_id: identifier,
  content: z.union([z.string(), z.array(text)]).optional(),
  is_error: z.boolean().optional(),
  cache_control: marker,
});
const thinking = z.strictObject({ type: z.literal('thinking'), thinking: z.string(), signature: z.string() });
const block = z.discriminatedUnion('type', [text, toolUse, toolResult, thinking]);

const tool = z.strictObject({
  name: identifier,
  description: z.string().optional(),
  input_schema: z.looseObject({ type: z.literal('object') }),
});

/** What Assay never sends is refused, whether or not the service would take it. */
export const requestSchema = z.strictObject({
  model: z.string(),
  max_tokens: z.int().min(1),
  messages: z
    .array(z.strictObject({ role: z.enum(['user', 'assistant']), content: z.union([words, z.array(block).min(1)]) }))
    .min(1)
    .max(100_000),
  system: z.union([z.string(), z.array(text)]).optional(),
  tools: z.array(tool).optional(),
  tool_choice: z.strictObject({ type: z.literal('none') }).optional(),
  thinking: z.strictObject({ type: z.literal('adaptive'), display: z.literal('summarized') }).optional(),
  output_config: z
    .strictObject({
      effort: z.enum(['low', 'medium', 'high', 'xhigh', 'max']).nullish(),
      format: z.strictObject({ type: z.literal('json_schema'), schema: anyObject }).nullish(),
    })
    .optional(),
  stream: z.boolean().optional(),
});

export const batchSchema = z.strictObject({
  requests: z.array(z.strictObject({ custom_id: identifier, params: anyObject })).min(1),
});

export type MessagesRequest = z.infer<typeof requestSchema>;
export type Block = z.infer<typeof block>;

export function blocksOf(content: string | Block[] | undefined): Block[] {
  if (typeof content !== 'string') return content ?? [];
  return content ? [{ type: 'text', text: content }] : [];
}

/** The words of a message or a system prompt, with those of its tool results. */
export function textsOf(content: string | Block[] = []): string[] {
  if (typeof content === 'string') return [content];
  return content.flatMap((part) =>
    part.type === 'tool_result' ? textsOf(part.content) : part.type === 'text' ? part.text : [],
  );
}

/** All the words of a request, for a script that picks its answer by what was asked. */
export const textOf = ({ system, messages }: MessagesRequest): string =>
  [system, ...messages.map(({ content }) => content)].flatMap(textsOf).join('\n');
