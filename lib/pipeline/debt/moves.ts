import * as z from 'zod';
import type { Roster, RosterEntry } from '../../store/debt.ts';

/** Visits in one Map, which with its results stays far below the 256 KiB of a state. */
const VISITS_AT_ONCE = 50;
/**
 * An execution may have 25,000 events in its history. A visit takes about 25, or 70 with retries, and a look at the
 * batches fewer. After this many of either, the night goes on in a new execution.
 */
const LOAD_OF_AN_EXECUTION = 250;
const TRIES = 3;
/** Nothing in the repository can have caused it. */
const TRIES_OF_AN_ECS_FAULT = 0.25;

export const Visited = z.object({
  repositoryId: z.number(),
  outcome: z.enum(['skipped', 'waiting', 'reported', 'setback', 'ecs-fault']),
});
export type Visited = z.infer<typeof Visited>;

export type Move =
  | { next: 'visit'; visits: number[] }
  | { next: 'wait' | 'hand-over' }
  | { next: 'end'; reported: number; failed: number; unseen: number };

export const isLastTry = ({ setbacks }: RosterEntry): boolean => setbacks + 1 >= TRIES;

/** The roster after some visits, and after a look that found the batches of the repositories `ready` ended. */
export function afterMove(roster: Roster, visited: Visited[], ready: number[]): Roster {
  const outcomes = new Map(visited.map(({ repositoryId, outcome }) => [repositoryId, outcome]));
  const ended = new Set(ready);
  const places = roster.places.map((place): RosterEntry => {
    const outcome = outcomes.get(place.repositoryId);
    if (outcome === 'setback') {
      return { ...place, setbacks: place.setbacks + 1, state: isLastTry(place) ? 'failed' : 'due' };
    }
    if (outcome === 'ecs-fault') return { ...place, setbacks: place.setbacks + TRIES_OF_AN_ECS_FAULT, state: 'due' };
    if (outcome) return { ...place, state: outcome };
    return place.state === 'waiting' && ended.has(place.repositoryId) ? { ...place, state: 'due' } : place;
  });
  return { ...roster, places, moves: roster.moves + 1 };
}

/** The repositories whose reports may be under way, the next move's included. */
export const begunIn = ({ places }: Roster): RosterEntry[] => [
  ...places.filter(({ state }) => state === 'due' || state === 'waiting'),
  ...places.filter(({ state }) => state === 'unseen').slice(0, VISITS_AT_ONCE),
];

/** Once the night has closed, what has begun gets a last visit, and what has not is left. */
export function nextMove({ places, closesAt, unlisted }: Roster, load: number, now: number): Move {
  const inState = (state: RosterEntry['state']) => places.filter((place) => place.state === state);
  const due = [...inState(now < closesAt ? 'unseen' : 'waiting'), ...inState('due')];
  if (due.length === 0 && inState('waiting').length === 0) {
    const failed = inState('failed').length + unlisted;
    return { next: 'end', reported: inState('reported').length, failed, unseen: inState('unseen').length };
  }
  if (load >= LOAD_OF_AN_EXECUTION) return { next: 'hand-over' };
  if (due.length === 0) return { next: 'wait' };
  return { next: 'visit', visits: due.slice(0, VISITS_AT_ONCE).map(({ repositoryId }) => repositoryId) };
}
