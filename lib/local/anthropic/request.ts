import * as z from 'zod';

const marker = z.strictObject({ type: z.literal('ephemeral'), ttl: z.enum(['5m', '1h']).optional() }).nullish();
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
  type: z.literal('custom').nullish(),
  name: identifier,
  description: z.string().optional(),
  input_schema: z.looseObject({ type: z.literal('object') }),
  strict: z.boolean().optional(),
  eager_input_streaming: z.boolean().nullish(),
  cache_control: marker,
});

/** Unknown keys are refused: `temperature`, `top_p` and `top_k` as by the service, the rest because Assay sends none. */
export const requestSchema = z.strictObject({
  model: z.string(),
  max_tokens: z.int().min(0),
  messages: z
    .array(z.strictObject({ role: z.enum(['user', 'assistant']), content: z.union([words, z.array(block).min(1)]) }))
    .min(1)
    .max(100_000),
  system: z.union([z.string(), z.array(text)]).optional(),
  tools: z.array(tool).optional(),
  tool_choice: z
    .strictObject({
      type: z.enum(['auto', 'none', 'any', 'tool']),
      name: identifier.optional(),
      disable_parallel_tool_use: z.boolean().optional(),
    })
    .optional(),
  thinking: z
    .strictObject({
      type: z.enum(['adaptive', 'enabled', 'disabled', 'between_tools']),
      budget_tokens: z.int().min(1024).optional(),
      display: z.enum(['summarized', 'omitted']).nullish(),
    })
    .optional(),
  output_config: z
    .strictObject({
      effort: z.enum(['low', 'medium', 'high', 'xhigh', 'max']).nullish(),
      format: z.strictObject({ type: z.literal('json_schema'), schema: anyObject }).nullish(),
    })
    .optional(),
  cache_control: marker,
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

/** All the words of the system prompt and the messages, for a script that picks its answer by what was asked. */
export function textOf(request: MessagesRequest): string {
  const read = (content: string | Block[] | undefined): string[] =>
    blocksOf(content).flatMap((part) => {
      if (part.type === 'tool_result') return read(part.content);
      return part.type === 'text' ? [part.text] : [];
    });
  return [request.system, ...request.messages.map((message) => message.content)].flatMap(read).join('\n');
}
