import { markersOf } from './cache.ts';
import { invalid, parsed } from './errors.ts';
import { type ModelFacts, modelFacts } from './models.ts';
import { type Part, partsOf, promptTokens } from './prompt.ts';
import { type Block, blocksOf, type MessagesRequest, requestSchema } from './request.ts';
import { checkStrictSchemas } from './strict-schemas.ts';

export interface Accepted {
  request: MessagesRequest;
  parts: Part[];
}

/** Throws what the service would answer to a request that it does not accept. */
export function accept(body: unknown): Accepted {
  const request = parsed(requestSchema, body);
  const facts = modelFacts(request.model);
  checkThinking(request, facts);
  checkOptions(request, facts);
  checkTurns(request, facts);
  checkStrictSchemas(request);
  const parts = partsOf(request);
  markersOf(request, parts);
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

function checkThinking(request: MessagesRequest, facts: ModelFacts): void {
  const { model, thinking } = request;
  const effort = request.output_config?.effort;
  if (effort && !facts.hasEffort) invalid(`output_config.effort: ${model} has no effort`);
  if (!thinking) return;
  const { type, budget_tokens: budget } = thinking;
  if (!facts.thinking.includes(type)) invalid(`thinking.type: ${model} does not support "${type}"`);
  if ((type === 'disabled' || type === 'between_tools') && (effort === 'xhigh' || effort === 'max')) {
    invalid(`thinking.type: "${type}" cannot be combined with effort "${effort}"`);
  }
  if ((type === 'enabled') !== (budget !== undefined)) invalid('thinking.budget_tokens goes with "enabled" only');
  if (budget && budget >= request.max_tokens) invalid('thinking.budget_tokens must be below max_tokens');
}

function checkOptions(request: MessagesRequest, facts: ModelFacts): void {
  const { model, max_tokens: maxTokens, tool_choice: choice } = request;
  const names = (request.tools ?? []).map((tool) => tool.name);
  const forced = choice?.type === 'any' || choice?.type === 'tool';
  const budgeted = request.thinking?.type === 'enabled';
  if (maxTokens > facts.maxOutput) invalid(`max_tokens: ${maxTokens} is above the ${facts.maxOutput} of ${model}`);
  if (new Set(names).size < names.length) invalid('tools: names must be unique');
  if (forced && (!facts.forcesTools || budgeted)) invalid(`tool_choice: ${model} cannot be forced to use a tool`);
  if (choice?.type === 'tool' && !names.includes(choice.name ?? '')) invalid('tool_choice: there is no such tool');
  if (maxTokens === 0 && (request.stream || request.output_config?.format || forced)) {
    invalid('max_tokens: 0 cannot be combined with streaming, an output format or a forced tool');
  }
}

function checkTurns(request: MessagesRequest, facts: ModelFacts): void {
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
  const last = turns.at(-1);
  if (last?.role !== 'assistant') return;
  if (open.length > 0) invalid('messages: the last `tool_use` has no `tool_result`');
  // A paused turn is sent back as it came, and so begins with its thinking. That is not a prefill.
  if (last.blocks[0]?.type === 'thinking') return;
  if (!facts.prefills || request.output_config?.format) invalid('messages: an assistant prefill is not supported');
}
