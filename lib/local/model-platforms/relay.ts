import type { AnthropicStandIn } from '../anthropic/anthropic.ts';
import { costOf } from '../anthropic/models.ts';
import type { MessagesRequest } from '../anthropic/request.ts';

type Relayed = { status: number; refusal: string } | { stream: string; listUsd: number };

/**
 * Hands a cloud platform's request to the Anthropic stand-in. A platform takes the model from the path and the version
 * from the body. `objection` gives the words of a 400 of its own.
 */
export async function relay(
  anthropic: Pick<AnthropicStandIn, 'url' | 'apiKey'>,
  model: string,
  body: Buffer,
  objection: (request: MessagesRequest) => string | undefined,
): Promise<Relayed> {
  const { anthropic_version: version = '', ...request } = JSON.parse(body.toString());
  const refusal = 'model' in request ? 'model: Extra inputs are not permitted' : objection(request);
  if (refusal) return { status: 400, refusal };

  const response = await fetch(`${anthropic.url}/v1/messages`, {
    method: 'POST',
    headers: { 'x-api-key': anthropic.apiKey, 'anthropic-version': String(version) },
    body: JSON.stringify({ ...request, model, stream: true }),
  });
  const stream = await response.text();
  if (!response.ok) return { status: response.status, refusal: JSON.parse(stream).error.message };
  const last = /^event: message_delta\ndata: (.*)/m.exec(stream)?.[1];
  return { stream, listUsd: last ? costOf(model, JSON.parse(last).usage) : 0 };
}
