import * as z from 'zod';
import { digest } from '../../findings/digest.ts';
import { allowsOwner } from '../../setup/app/allowed-owners.ts';
import { claimNight, nightFiles, type Roster, type RosterEntry, releaseNight } from '../../store/debt.ts';
import { executionsOf } from '../executions.ts';
import { type StepContext, StepInput } from '../step.ts';
import { afterMove, nextMove, Visited } from './moves.ts';

export const PlanInput = StepInput.extend({
  step: z.literal('plan'),
  machine: z.string(),
  /** What the last call returned, with the results of its visits. The schedule starts a night with none of it. */
  state: z.object({
    night: z.string().optional(),
    moves: z.number().default(0),
    load: z.number().default(0),
    visited: z.array(Visited).default([]),
  }),
});

async function enrol({ app, settings, log }: StepContext, night: string): Promise<Roster> {
  const github = await app();
  const places: RosterEntry[] = [];
  let unlisted = 0;
  for (const { id: installationId, owner, suspended } of await github.installations()) {
    if (suspended || !allowsOwner(settings, owner)) continue;
    const repositories = await github.repositories(installationId).catch((error: Error) => {
      unlisted++;
      log(`The repositories of ${owner} are left out tonight: ${error.message}`);
      return [];
    });
    for (const { id, archived, ...names } of repositories) {
      if (!archived) places.push({ ...names, installationId, repositoryId: id, state: 'unseen', setbacks: 0 });
    }
  }
  // Another order each night, so that a night which is too short does not always leave out the same repositories.
  const turnOf = new Map(places.map((place) => [place, digest(night, place.repositoryId)]));
  places.sort((a, b) => (turnOf.get(a) ?? '').localeCompare(turnOf.get(b) ?? ''));
  return { moves: 0, closesAt: Date.now() + settings.debt.hours * 3_600_000, places, unlisted };
}

/** Takes in what the last move did, and chooses the next. A night's id is the name of its first execution. */
export async function plan(context: StepContext, { run, machine, state }: z.infer<typeof PlanInput>) {
  const { table, bucket, log } = context;
  const { night = run, moves, load, visited } = state;
  if (!(await claimNight(table, night))) {
    log('Another night is still running, so this one ends.');
    return { next: 'end', failed: 0 };
  }
  const files = nightFiles(bucket, night);
  let roster = (await files.roster.find()) ?? (await enrol(context, night));
  // A retry finds its move already made.
  if (roster.moves === moves) {
    roster = afterMove(roster, visited, (await files.ready(moves).find())?.ids ?? []);
    await files.roster.write(roster);
  }

  const move = nextMove(roster, load, Date.now());
  const carried = { night, moves: roster.moves };
  if (move.next === 'hand-over') await executionsOf(machine).start(`${night.slice(0, 70)}-${roster.moves}`, carried);
  if (move.next === 'end') {
    log(`The night is over: ${move.reported} reported, ${move.failed} failed, ${move.unseen} not reached.`);
    await releaseNight(table, night);
  }
  return { failed: 0, ...move, ...carried, load: load + (move.next === 'visit' ? move.visits.length : 1) };
}
