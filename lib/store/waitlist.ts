import * as z from 'zod';
import { WAITLIST_KEY } from './layout.ts';
import type { Table } from './table.ts';

/** A run's place on the waitlist for Fargate. Only that run writes it. Times are in milliseconds since 1970. */
export const Place = z.object({
  run: z.string(),
  repositoryId: z.number(),
  /** The most that its tasks take at once. */
  vcpus: z.number(),
  /** An answer or a fix, for which a person is waiting. */
  urgent: z.boolean(),
  arrivedAt: z.number(),
  /** When a run of its repository last started, as far as this run has seen. */
  servedAt: z.number().optional(),
  started: z.boolean(),
});
export type Place = z.infer<typeof Place>;

const Held = Place.extend({ until: z.number() });

const keyOf = (run = '') => ({ pk: WAITLIST_KEY, sk: `run#${run}` });

/** The place lapses after `seconds`, so that a run which is never cleaned up blocks nobody for good. */
export async function holdPlace(table: Table, place: Place, seconds: number): Promise<void> {
  await table.put(keyOf(place.run), { ...place, until: Date.now() + seconds * 1000 }, { keepSeconds: seconds });
}

export const leaveWaitlist = (table: Table, run: string): Promise<void> => table.delete(keyOf(run));

export const readWaitlist = async (table: Table): Promise<Place[]> =>
  (await table.list(keyOf(), Held)).filter(({ until }) => until > Date.now());
