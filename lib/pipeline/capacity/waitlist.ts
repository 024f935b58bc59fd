import * as z from 'zod';
import type { Brief } from '../../store/runs.ts';
import type { Table } from '../../store/table.ts';
import { holdPlace, Place, readWaitlist } from '../../store/waitlist.ts';
import { longestWorkSeconds, type Settings } from '../settings.ts';

const SHORTEST_WAIT_SECONDS = 10;
const LONGEST_WAIT_SECONDS = 900;
/** No task is quicker, so a run that sleeps this long for each round ahead of it does not miss its own. */
const ROUND_SECONDS = 60;
/** How late a run may be for its next look before it loses its place. */
const GRACE_SECONDS = 900;

/** What the machine keeps between looks at the waitlist. `seconds` is the next wait, and 0 once the run may start. */
export const Waiting = z.object({
  place: Place,
  looks: z.number(),
  seconds: z.number(),
  /** Whether the pull request has been told that it waits. */
  shown: z.boolean(),
});
export type Waiting = z.infer<typeof Waiting>;

export function arrival(run: string, { target, question, fix, sandbox, shards = 0, admittedAt }: Brief): Waiting {
  const vcpus = Math.max(shards, sandbox === 'allowed' ? 2 : 1);
  const urgent = question !== undefined || fix?.unasked === false;
  const place = { run, repositoryId: target.repositoryId, vcpus, urgent, arrivedAt: admittedAt, started: false };
  return { place, looks: 0, seconds: 0, shown: false };
}

const vcpusOf = (places: Place[]): number => places.reduce((sum, { vcpus }) => sum + vcpus, 0);

/**
 * The runs that wait, in the order in which they start. Answers and fixes that were asked for are first. Then
 * repositories take turns: the one with the fewest runs at work, and among those the one longest without a start.
 */
export function inOrder(waitlist: Place[]): Place[] {
  const byArrival = waitlist.toSorted((a, b) => a.arrivedAt - b.arrivedAt || a.run.localeCompare(b.run));
  const repositories = new Map<number, { runs: number; since: number }>();
  for (const { repositoryId, started, arrivedAt, servedAt = 0 } of byArrival) {
    const { runs, since } = repositories.get(repositoryId) ?? { runs: 0, since: arrivedAt };
    repositories.set(repositoryId, { runs: runs + Number(started), since: Math.max(since, servedAt) });
  }
  return byArrival
    .flatMap((place) => {
      const repository = repositories.get(place.repositoryId);
      return repository && !place.started ? { place, round: repository.runs++, since: repository.since } : [];
    })
    .sort((a, b) => Number(b.place.urgent) - Number(a.place.urgent) || a.round - b.round || a.since - b.since)
    .map(({ place }) => place);
}

/** The floor rises with the looks, which keeps a run's history short however long the waitlist stands still. */
export const waitAfter = (looks: number, roundsAhead: number): number =>
  Math.min(
    Math.max(SHORTEST_WAIT_SECONDS + ROUND_SECONDS * Math.floor(roundsAhead), Math.ceil(looks / 10)),
    LONGEST_WAIT_SECONDS,
  );

/** Starts the run if its turn has come and its vCPUs are free, and otherwise keeps its place. It can be called twice. */
export async function lookAtWaitlist(table: Table, settings: Settings, waiting: Waiting): Promise<Waiting> {
  const { run, repositoryId } = waiting.place;
  const without = (waitlist: Place[]) => waitlist.filter((other) => other.run !== run);
  const waitlist = await readWaitlist(table);
  if (waitlist.some((one) => one.run === run && one.started)) return { ...waiting, seconds: 0 };

  const served = [waiting.place, ...waitlist].flatMap(
    (one) => (one.repositoryId === repositoryId && one.servedAt) || [],
  );
  const place = { ...waiting.place, servedAt: served.length > 0 ? Math.max(...served) : undefined };
  const order = inOrder([...without(waitlist), place]);
  const ahead = order.slice(0, order.indexOf(place));
  // A run that wants more than there is gets all of it.
  const spare = Math.max(0, settings.vcpus - place.vcpus);
  const atWork = (places: Place[]) => vcpusOf(without(places).filter(({ started }) => started));

  if (atWork(waitlist) + vcpusOf(ahead) <= spare) {
    await holdPlace(table, { ...place, started: true, servedAt: Date.now() }, longestWorkSeconds(settings));
    // Of runs that saw the same room, the last to write sees all the others here, and steps back.
    if (atWork(await readWaitlist(table)) <= spare) return { ...waiting, seconds: 0 };
  }
  const seconds = waitAfter(waiting.looks, vcpusOf(ahead) / settings.vcpus);
  await holdPlace(table, place, seconds + GRACE_SECONDS);
  return { ...waiting, place, looks: waiting.looks + 1, seconds };
}
