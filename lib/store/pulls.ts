import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { PullState } from '../pull/state.ts';
import type { Table } from './table.ts';

const KEEP_SECONDS = 400 * 86_400;
const POLL_MS = 150;
const MAX_POLL_MS = 2000;

/** What a deployment remembers about a pull request. */
export const StoredPull = PullState.extend({
  /** The one run that may write to the pull request. `subject` is what it reviews. */
  claim: z.object({ run: z.string(), subject: z.string() }).optional(),
  /** The run whose result the summary shows. */
  finished: z.object({ run: z.string(), subject: z.string(), complete: z.boolean() }).optional(),
  /** The run whose report the next review builds on. */
  previous: z.string().optional(),
  /** How large the change was at its last complete review. */
  reviewedSize: z.object({ files: z.number(), lines: z.number() }).optional(),
  /** Confirmed findings that have had their one chance of an inline comment. */
  announced: z.array(z.string()).default([]),
  /** Whether a human has been called in, which is done once. */
  escalated: z.boolean().default(false),
});
export type StoredPull = z.infer<typeof StoredPull>;

const Item = z.object({
  state: StoredPull,
  revision: z.number(),
  lease: z.object({ holder: z.string(), until: z.number() }).optional(),
});
type Item = z.infer<typeof Item>;

export interface PullKey {
  repositoryId: number;
  number: number;
}

export interface Lease {
  /** The same holder gets a lease back at once, so that a retry need not wait for the attempt that died. */
  holder: string;
  /** When the holder is sure to have ended, in milliseconds since 1970. */
  until: number;
  /** How long to wait for another holder. */
  patienceMs: number;
}

export interface Turn {
  readonly state: StoredPull;
  save(changes: Partial<StoredPull>): Promise<void>;
}

/** Another step is at work on the pull request. The state machine tries again. */
export class BusyError extends Error {
  override name = 'BusyError';
}

const keyOf = ({ repositoryId, number }: PullKey) => ({ pk: `pull#${repositoryId}#${number}`, sk: 'state' });

/** Without waiting for a turn, so it may be about to change. */
export const peekAtPull = async (table: Table, pull: PullKey): Promise<StoredPull> =>
  (await table.get(keyOf(pull), Item))?.state ?? StoredPull.parse({});

/**
 * Runs `work` while no other step works on this pull request. Stopping an execution does not stop a function that it
 * has called, so without this an old run could still write over a newer one.
 */
export async function takeTurn<Result>(
  table: Table,
  pull: PullKey,
  { holder, until, patienceMs }: Lease,
  work: (turn: Turn) => Promise<Result>,
): Promise<Result> {
  const key = keyOf(pull);
  const busy = () => new BusyError(`Another step is at work on pull request ${pull.number}.`);
  const write = (next: Item) =>
    table.put(key, next, {
      keepSeconds: KEEP_SECONDS,
      condition: {
        // The last clause accepts the client's own repeat of a write whose answer was lost.
        expression: 'attribute_not_exists(pk) OR revision = :last OR (revision = :next AND lease.holder = :holder)',
        values: { ':last': next.revision - 1, ':next': next.revision, ':holder': holder },
      },
    });

  async function acquire(): Promise<Item> {
    const giveUpAt = Date.now() + patienceMs;
    for (let pause = POLL_MS; ; pause = Math.min(pause * 1.5, MAX_POLL_MS)) {
      const { state, revision, lease } = (await table.get(key, Item)) ?? { state: StoredPull.parse({}), revision: 0 };
      const mine = { state, revision: revision + 1, lease: { holder, until } };
      const free = !lease || lease.holder === holder || lease.until < Date.now();
      if (free && (await write(mine))) return mine;
      if (Date.now() + pause > giveUpAt) throw busy();
      await sleep(pause * (0.5 + Math.random()));
    }
  }

  let item = await acquire();
  try {
    return await work({
      get state() {
        return item.state;
      },
      async save(changes) {
        const next = { ...item, state: { ...item.state, ...changes }, revision: item.revision + 1 };
        if (!(await write(next))) throw busy();
        item = next;
      },
    });
  } finally {
    // A lease that cannot be given back runs out by itself, and the work is done either way.
    await write({ state: item.state, revision: item.revision + 1 }).catch(() => {});
  }
}
