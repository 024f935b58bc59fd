import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { close, listen } from '../http.ts';
import { Batches } from './batches.ts';
import { PromptCache } from './cache.ts';
import { ApiError, failureOf, invalid } from './errors.ts';
import { type Exchange, record, respond, type Service, sendFailure, sendJson } from './exchange.ts';
import { newId } from './message.ts';

const API_KEY = 'stand-in-model-key';
const MAX_MESSAGE_BYTES = 128_000_000;

export type AnthropicOptions = Pick<Service, 'answer'> & Partial<Pick<Service, 'firstByteMs' | 'delayMs'>>;

export type AnthropicStandIn = Awaited<ReturnType<typeof startAnthropic>>;

/** The Claude API on loopback. It refuses what the service refuses, and a script plays the model. */
export async function startAnthropic({ answer, firstByteMs = 0, delayMs = 0 }: AnthropicOptions) {
  let ahead = 0;
  const requests: Exchange[] = [];
  const service = { answer, firstByteMs, delayMs, requests, cache: new PromptCache(), now: () => Date.now() + ahead };
  const server = createServer();
  const url = await listen(server);
  const batches = new Batches(service, url);

  server.on('request', async (incoming, response) => {
    response.setHeader('request-id', newId('req'));
    let exchange: Exchange | undefined;
    try {
      const call = await readCall(incoming);
      if (call.route === 'POST /v1/messages') exchange = record(service, call.body, call.headers);
      authenticate(call.headers);
      if (!exchange) return await route(call, batches, response);
      if (call.bytes > MAX_MESSAGE_BYTES) throw new ApiError({ status: 413 });
      await respond(service, exchange, response);
    } catch (error) {
      const failure = failureOf(error);
      if (exchange) Object.assign(exchange, { status: failure.status, error: failure.message });
      sendFailure(response, failure);
    }
  });

  return {
    url,
    apiKey: API_KEY,
    requests,
    batches,
    /** The bill so far, by the stand-in's own prices. */
    costUsd: () => requests.reduce((sum, exchange) => sum + exchange.costUsd, 0),
    /** Moves the clock by which cache entries and batches expire. */
    advance(ms: number) {
      ahead += ms;
    },
    stop: () => close(server),
  };
}

type Call = Awaited<ReturnType<typeof readCall>>;

async function readCall(incoming: IncomingMessage) {
  const { pathname, searchParams } = new URL(incoming.url ?? '/', 'http://127.0.0.1');
  const raw = await buffer(incoming);
  const call = { route: `${incoming.method} ${pathname}`, query: searchParams, headers: incoming.headers };
  try {
    return { ...call, bytes: raw.length, body: (raw.length > 0 ? JSON.parse(raw.toString()) : {}) as object };
  } catch {
    return invalid('The request body is not valid JSON');
  }
}

function authenticate(headers: IncomingHttpHeaders): void {
  if (headers['x-api-key'] !== API_KEY && headers.authorization !== `Bearer ${API_KEY}`) {
    throw new ApiError({ status: 401, message: 'The API key is missing or wrong' });
  }
  if (!headers['anthropic-version']) invalid('anthropic-version: the header is required');
}

async function route(call: Call, batches: Batches, response: ServerResponse): Promise<void> {
  const id = /msgbatch_\w+/.exec(call.route)?.[0] ?? '';
  switch (batches.available && call.route.replace(/msgbatch_\w+/, 'ID')) {
    case 'POST /v1/messages/batches': {
      const batch = batches.create(call.body, call.bytes, call.headers);
      if (batches.loseReplies === 0) return sendJson(response, batch);
      batches.loseReplies--;
      return void response.socket?.resetAndDestroy();
    }
    case 'GET /v1/messages/batches':
      return sendJson(response, batches.list(call.query));
    case 'GET /v1/messages/batches/ID':
      return sendJson(response, await batches.retrieve(id));
    case 'GET /v1/messages/batches/ID/results': {
      const lines = batches.results(id);
      return void response.writeHead(200, { 'content-type': 'application/x-jsonl' }).end(lines);
    }
    default:
      throw new ApiError({ status: 404, message: `${call.route} is not served here` });
  }
}
