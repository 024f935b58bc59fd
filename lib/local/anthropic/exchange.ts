import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { PromptCache } from './cache.ts';
import { ApiError, errorBody, type Failure } from './errors.ts';
import { messageOf, newId, type Script } from './message.ts';
import { costOf, type Usage } from './models.ts';
import type { MessagesRequest } from './request.ts';
import { event, eventsOf, openingUsage } from './stream.ts';
import { accept } from './validate.ts';

/** One request for a message, sent alone or as an entry of a batch. */
export interface Exchange {
  body: MessagesRequest;
  headers: IncomingHttpHeaders;
  /** 0 until a response begins. */
  status: number;
  /** Why it was refused. */
  error?: string;
  usage?: Usage;
  costUsd: number;
  startedAt: number;
  batchId?: string;
}

export interface Service {
  answer: Script;
  /** The wait before a response begins, and so before its cache entries can be read. */
  firstByteMs: number;
  /** The wait between the beginning of a response and its end. */
  delayMs: number;
  cache: PromptCache;
  requests: Exchange[];
  now(): number;
}

export function record(service: Service, body: unknown, headers: IncomingHttpHeaders): Exchange {
  const exchange = { body: body as MessagesRequest, headers, status: 0, costUsd: 0, startedAt: service.now() };
  service.requests.push(exchange);
  return exchange;
}

export function bill(exchange: Exchange, usage: Usage): void {
  Object.assign(exchange, { status: 200, usage, costUsd: costOf(exchange.body.model, usage) });
}

export function sendJson(response: ServerResponse, body: unknown, status = 200): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

export function sendFailure(response: ServerResponse, failure: Failure): void {
  if (failure.retryAfter !== undefined) response.setHeader('retry-after', failure.retryAfter);
  sendJson(response, errorBody(failure, String(response.getHeader('request-id'))), failure.status);
}

/** A response that breaks off, or that the client leaves, is billed for its prompt and for one token of output. */
export async function respond(service: Service, exchange: Exchange, response: ServerResponse): Promise<void> {
  const gone = new AbortController();
  response.on('close', () => gone.abort());
  const stillThereAfter = async (ms: number) => {
    if (ms > 0) await sleep(ms, undefined, { signal: gone.signal }).catch(() => {});
    return !gone.signal.aborted;
  };
  const accepted = accept(exchange.body);
  const cache = service.cache.use(accepted.request, accepted.parts, exchange.startedAt);
  const answer = await service.answer(accepted.request);
  if (!(await stillThereAfter(service.firstByteMs))) return;
  if ('status' in answer) throw new ApiError(answer);
  const fault = 'fault' in answer ? answer.fault : undefined;
  const { stream } = accepted.request;
  if (fault === 'silent') return;
  if (fault === 'reset') return void response.socket?.resetAndDestroy();
  if (fault === 'expired') throw new Error('only an entry of a batch can expire');
  if (fault === 'stream-error' && !stream) throw new ApiError({ status: 529 });

  const message = messageOf(accepted, 'fault' in answer ? { text: 'Cut off' } : answer, cache, 'standard');
  const whole = JSON.stringify(message);
  const { opening, rest } = stream ? eventsOf(message) : { opening: whole.slice(0, 1), rest: whole.slice(1) };
  cache.publish();
  bill(exchange, openingUsage(message));
  response.writeHead(200, { 'content-type': stream ? 'text/event-stream' : 'application/json' }).write(opening);
  if (!(await stillThereAfter(service.delayMs))) return;
  if (fault === 'stream-error') response.end(event(errorBody({ status: 529 }, newId('req'))));
  else if (fault && stream) response.end();
  else if (fault) response.write(' ', () => response.destroy());
  else {
    bill(exchange, message.usage);
    response.end(rest);
  }
}
