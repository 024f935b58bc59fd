import pLimit from 'p-limit';
import { ConnectionSetupError } from '../network/fetch.ts';
import { type Access, connect, isRegional } from './access.ts';
import type { Conversation, Ending, Outcome, Trail } from './conversation.ts';
import { runLoop } from './loop.ts';
import { type Prices, priceOf, UnknownModelError } from './prices.ts';
import { Traffic } from './traffic.ts';

export interface ModelOptions {
  access: Access;
  prices?: Prices;
  /** The most conversations at once. */
  concurrency?: number;
  /** Takes over a conversation that the first model refuses or is unavailable for. */
  fallbackModel?: string;
}

export interface Model {
  /** Never throws for a fault of the service, the budget or the deadline. */
  converse<T>(conversation: Conversation<T>): Promise<Outcome<T>>;
}

/** Make one for each review: it stops sending once the service has said that nothing more will work. */
export function createModel({ access, prices, concurrency = 48, fallbackModel }: ModelOptions): Model {
  const slots = pLimit(concurrency);
  const traffics = new Map<string, Traffic>();
  let connecting: ReturnType<typeof connect> | undefined;

  async function talk<T>(conversation: Conversation<T>, trail: Trail): Promise<Ending<T>> {
    const { model, wallet } = conversation;
    const traffic = traffics.get(model) ?? new Traffic(concurrency);
    traffics.set(model, traffic);
    const lease = wallet.lease();
    try {
      const price = priceOf(model, prices, { regional: isRegional(access) });
      connecting ??= connect(access);
      const connection = { access, client: await connecting, price, traffic, lease, calls: trail.calls };
      return await runLoop(conversation, connection, trail);
    } catch (error) {
      if (!(error instanceof UnknownModelError || error instanceof ConnectionSetupError)) throw error;
      return { ok: false, failure: { kind: 'access', message: error.message } };
    } finally {
      lease.close();
    }
  }

  return {
    converse: (conversation) =>
      slots(async () => {
        const trail: Trail = { calls: [], toolCalls: [], transcript: [] };
        const first = await talk(conversation, trail);
        const passedOn = !first.ok && ['refused', 'unavailable'].includes(first.failure.kind);
        if (!passedOn || !fallbackModel || fallbackModel === conversation.model) return { ...first, ...trail };
        // Afresh, because one model cannot read another's thinking.
        const second = await talk({ ...conversation, model: fallbackModel }, trail);
        return { ...(second.ok ? second : first), ...trail };
      }),
  };
}
