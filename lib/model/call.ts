import { once } from 'node:events';
import type { Anthropic } from '@anthropic-ai/sdk';
import { JournalError, type Lease } from '../budget/wallet.ts';
import type { CallRecord, Failure } from '../findings/usage.ts';
import { type Access, type MessagesClient, modelId } from './access.ts';
import type { Conversation } from './conversation.ts';
import { failureOf, interruption, isThrottle, refusesFormat } from './failures.ts';
import { type Price, ratesFor, tokensAtMost, usageOf } from './prices.ts';
import type { Traffic } from './traffic.ts';

/** With less room than this to think and answer in, a call is not worth its input. */
const LEAST_OUTPUT_TOKENS = 2000;

/** On the high side. Thinking is billed but not shown, so only the clock tells how much a broken stream had done. */
const TOKENS_A_SECOND = 200;

/** A request that has gone out may be billed, and only its response says for how much. So a stop waits this long for it. */
const UNANSWERED_GRACE_MS = 1000;

const OUT_OF_MONEY: Failure = { kind: 'budget', message: 'The cost limit was reached.' };

/** One conversation's way to one model. */
export interface Connection {
  access: Access;
  client: MessagesClient;
  price: Price;
  traffic: Traffic;
  lease: Lease;
  /** Each billed call is added. */
  calls: CallRecord[];
}

type Request = Omit<Anthropic.MessageCreateParamsNonStreaming, 'model' | 'max_tokens'>;

export interface Turn {
  /** Names what the request shares with those of other conversations. */
  prefix: string;
  promptTokensAtMost: number;
  maxTokens: number;
  /** `lastAffordable` says that the money may not reach to another call. */
  request(lastAffordable: boolean): Request;
}

/** `error` is the client's, if the failure came from there. */
type Reply = { message: Anthropic.Message; failure?: undefined } | { failure: Failure; error?: unknown };
type Caller = Pick<Conversation<unknown>, 'pass' | 'label' | 'model' | 'signal'>;

async function stream(connection: Connection, caller: Caller, request: Request, maxTokens: number, begun: () => void) {
  const { pass, label, model, signal } = caller;
  const startedAt = Date.now();
  let seen: Anthropic.Message | undefined;
  let counted = false;
  let reply: Reply;
  const cut = new AbortController();
  // A signal of its own keeps hundreds of listeners off the review's.
  const stopped = AbortSignal.any([signal]);
  stopped.onabort = () => setTimeout(() => cut.abort(), seen ? 0 : UNANSWERED_GRACE_MS).unref();
  try {
    const params = { ...request, model: modelId(connection.access, model), max_tokens: maxTokens };
    const events = connection.client.messages.stream(params, { signal: cut.signal });
    events.on('streamEvent', ({ type }, snapshot) => {
      seen = snapshot;
      counted ||= type === 'message_delta';
      begun();
    });
    // The SDK does not see the signal while it waits for a platform's credentials.
    const abandoned = once(cut.signal, 'abort').then(() => Promise.reject(cut.signal.reason));
    reply = { message: await Promise.race([events.finalMessage(), abandoned]) };
  } catch (error) {
    reply = { failure: signal.aborted ? interruption(signal) : failureOf(error, connection.access, model), error };
  }
  stopped.onabort = null;
  if (!seen) return { reply, costUsd: 0 };

  // A stream that broke off is billed for what it had made.
  const ms = Date.now() - startedAt;
  const made = Math.max(tokensAtMost(seen.content), Math.ceil((ms * TOKENS_A_SECOND) / 1000));
  const output_tokens = counted ? seen.usage.output_tokens : Math.min(maxTokens, made);
  const usage = usageOf({ ...seen.usage, output_tokens }, connection.price);
  const estimated = counted ? {} : { estimated: true };
  connection.calls.push({ pass, label, model, startedAt, ms, ...usage, ...estimated });
  return { reply, costUsd: usage.costUsd };
}

/** Reserves the most that the call can cost, which is when nothing is found in the cache, and settles it afterwards. */
async function attempt(connection: Connection, caller: Caller, turn: Turn): Promise<Reply> {
  const { traffic, lease } = connection;
  const { signal } = caller;
  const obstacle = () => (signal.aborted ? interruption(signal) : traffic.blocked);
  const { input, cacheWrite, output } = ratesFor(connection.price, turn.promptTokensAtMost);
  const promptUsd = (turn.promptTokensAtMost * Math.max(input, cacheWrite)) / 1e6;
  const costWith = (tokens: number) => promptUsd + (tokens * output) / 1e6;
  const [leastUsd, wantUsd] = [costWith(Math.min(LEAST_OUTPUT_TOKENS, turn.maxTokens)), costWith(turn.maxTokens)];

  const grantedUsd = obstacle() ? undefined : await lease.reserve({ leastUsd, wantUsd });
  if (grantedUsd === undefined) return { failure: obstacle() ?? OUT_OF_MONEY };
  const short = grantedUsd < wantUsd;
  const maxTokens = short ? Math.floor(((grantedUsd - promptUsd) * 1e6) / output) : turn.maxTokens;

  const { reply, costUsd } = await traffic.admit(turn.prefix, signal, async (begun) => {
    const failure = obstacle();
    if (failure) return { reply: { failure }, costUsd: 0 };
    return stream(connection, caller, turn.request(short && grantedUsd < 2 * leastUsd), maxTokens, begun);
  });
  lease.charge(costUsd);
  const starved = short && !reply.failure && reply.message.stop_reason === 'max_tokens';
  return starved ? { failure: OUT_OF_MONEY } : reply;
}

/** One turn of a conversation, tried again while that may help. */
export async function call(connection: Connection, caller: Caller, turn: Turn): Promise<Reply> {
  const { traffic, access } = connection;
  let withoutFormat = false;
  for (let count = 1; ; count++) {
    const reply = await attempt(connection, caller, turn).catch((error: unknown): Reply => {
      if (error instanceof JournalError) return { failure: { kind: 'unavailable', message: error.message } };
      throw error;
    });
    if (!reply.failure) {
      traffic.succeeded();
      return reply;
    }
    if (!withoutFormat && refusesFormat(reply.error, access)) {
      withoutFormat = true;
      traffic.refusesFormat = true;
    } else if (!(await traffic.failed(reply.failure, count, caller.signal, isThrottle(reply.error)))) return reply;
  }
}
