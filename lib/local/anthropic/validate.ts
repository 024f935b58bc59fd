import { invalid, parsed } from './errors.ts';
import { modelFacts } from './models.ts';
import { checkOutputSchema } from './output-schema.ts';
import { type Part, partsOf, promptTokens } from './prompt.ts';
import { type Block, blocksOf, type MessagesRequest, requestSchema } from './request.ts';

export interface Accepted {
  request: MessagesRequest;
  parts: Part[];
}

/** Throws what the service would answer to a request that it does not accept. */
export function accept(body: unknown): Accepted {
  const request = parsed(requestSchema, body);
  const facts = modelFacts(request.model);
  checkOptions(request);
  checkTurns(request);
  checkOutputSchema(request.output_config?.format?.schema ?? {});
  const parts = partsOf(request);
  const markers = parts.reduce((sum, part) => sum + part.markers, 0);
  if (markers > 4) invalid(`At most 4 blocks may have cache_control, and ${markers} do`);
  if (facts.bindsThinking) checkSignatures(request.model, parts);
  const tokens = promptTokens(request, parts);
  if (tokens > facts.window) invalid(`prompt is too long: ${tokens} tokens > ${facts.window} maximum`);
  return { request, parts };
}

/** Binds a thinking block to its model, to its text and to everything that came before it. */
export const signatureOf = (model: string, before: Part | undefined, thinking: string) =>
  `signed:${model}:${before?.prefix}:${thinking}`;

function checkSignatures(model: string, parts: Part[]): void {
  for (const [index, { block }] of parts.entries()) {
    if (block?.type !== 'thinking') continue;
    const intact = block.signature.startsWith('signed:') && block.signature.endsWith(`:${block.thinking}`);
    if (!intact) invalid('Invalid `signature` in `thinking` block');
    const isOwn = block.signature.startsWith(`signed:${model}:`);
    if (isOwn && block.signature !== signatureOf(model, parts[index - 1], block.thinking)) {
      invalid('A `thinking` block is bound to a different conversation: system, tools or an earlier message changed');
    }
  }
}

function checkOptions({ model, max_tokens: maxTokens, thinking, output_config: output, tools = [] }: MessagesRequest) {
  const facts = modelFacts(model);
  if (output?.effort && !facts.hasEffort) invalid(`output_config.effort: ${model} has no effort`);
  if (thinking && !facts.hasAdaptiveThinking) invalid(`thinking.type: ${model} does not support "adaptive"`);
  if (maxTokens > facts.maxOutput) invalid(`max_tokens: ${maxTokens} is above the ${facts.maxOutput} of ${model}`);
  if (new Set(tools.map(({ name }) => name)).size < tools.length) invalid('tools: names must be unique');
}

function checkTurns(request: MessagesRequest): void {
  const turns: { role: string; blocks: Block[] }[] = [];
  for (const { role, content } of request.messages) {
    if (turns.at(-1)?.role !== role) turns.push({ role, blocks: [] });
    turns.at(-1)?.blocks.push(...blocksOf(content));
  }
  let open: string[] = [];
  for (const [index, { role, blocks }] of turns.entries()) {
    const barred = role === 'user' ? ['tool_use', 'thinking'] : ['tool_result'];
    const misplaced = blocks.find((block) => barred.includes(block.type));
    if (misplaced) invalid(`messages.${index}: a turn of the ${role} cannot hold a \`${misplaced.type}\` block`);
    const results = blocks.flatMap((block) => (block.type === 'tool_result' ? [block.tool_use_id] : []));
    const leading = blocks.slice(0, results.length).every((block) => block.type === 'tool_result');
    if (!leading || String(results.toSorted()) !== String(open.toSorted())) {
      invalid(`messages.${index}: the turn must begin with one \`tool_result\` for each \`tool_use\` before it`);
    }
    open = blocks.flatMap((block) => (block.type === 'tool_use' ? [block.id] : []));
  }
  if (turns.at(-1)?.role === 'assistant') invalid('messages: an assistant prefill is not supported');
}
