import { randomUUID } from 'node:crypto';
import type { CacheUse } from './cache.ts';
import type { Failure } from './errors.ts';
import { modelFacts, type Usage } from './models.ts';
import { CHARACTERS_PER_TOKEN, promptTokens, tokensIn } from './prompt.ts';
import type { MessagesRequest } from './request.ts';
import { type Accepted, signatureOf } from './validate.ts';

export interface Said {
  json?: unknown;
  text?: string;
  tools?: { name: string; input: unknown }[];
  stopReason?: string;
  /** What is billed, thinking included. Above `max_tokens`, the answer is cut off. */
  outputTokens?: number;
}

export interface Fault {
  /** `expired` is for an entry of a batch. */
  fault: 'silent' | 'cut-stream' | 'stream-error' | 'reset' | 'expired';
}

export type Answer = Said | Failure | Fault;
export type Script = (request: MessagesRequest) => Answer | Promise<Answer>;

export type Content =
  | { type: 'thinking'; thinking: string; signature: string }
  | { type: 'text'; text: string; citations: null }
  | { type: 'tool_use'; id: string; name: string; input: unknown; caller: { type: 'direct' } };

export type Message = ReturnType<typeof messageOf>;

export const newId = (kind: string) => `${kind}_${randomUUID().replaceAll('-', '').slice(0, 24)}`;

export function messageOf({ request, parts }: Accepted, said: Said, cache: CacheUse, tier: Usage['service_tier']) {
  const { model, max_tokens: maxTokens } = request;
  const calls = said.tools ?? [];
  if (calls.length > 0 && (!request.tools?.length || request.tool_choice?.type === 'none')) {
    throw new Error('it calls a tool where the request allows none');
  }
  const whole = said.json === undefined ? (said.text ?? '') : JSON.stringify(said.json);
  const wanted = said.outputTokens ?? tokensIn(whole + calls.map((call) => JSON.stringify(call)).join(''));
  const cut = wanted > maxTokens;
  const keptShare = Math.floor((whole.length * maxTokens) / wanted);
  const text = cut ? whole.slice(0, Math.min(keptShare, maxTokens * CHARACTERS_PER_TOKEN)) : whole;
  const stopReason = cut ? 'max_tokens' : (said.stopReason ?? (calls.length > 0 ? 'tool_use' : 'end_turn'));

  const content: Content[] = [];
  const thinks = request.thinking || modelFacts(model).thinksUnasked;
  if (thinks && stopReason !== 'refusal') {
    const thinking = request.thinking ? 'Scripted.' : '';
    content.push({ type: 'thinking', thinking, signature: signatureOf(model, parts.at(-1), thinking) });
  }
  if (text) content.push({ type: 'text', text, citations: null });
  for (const { name, input } of cut ? [] : calls) {
    content.push({ type: 'tool_use', id: newId('toolu'), name, input, caller: { type: 'direct' } });
  }

  const { read, written } = cache;
  const usage: Usage = {
    input_tokens: promptTokens(request, parts) - read - written,
    output_tokens: Math.min(wanted, maxTokens),
    cache_creation_input_tokens: written,
    cache_read_input_tokens: read,
    cache_creation: { ephemeral_5m_input_tokens: written, ephemeral_1h_input_tokens: 0 },
    service_tier: tier,
  };
  return {
    id: newId('msg'),
    type: 'message',
    role: 'assistant',
    model,
    content,
    stop_reason: stopReason,
    stop_sequence: null,
    stop_details: stopReason === 'refusal' ? { type: 'refusal', category: 'cyber', explanation: null } : null,
    usage,
  };
}
