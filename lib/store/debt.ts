import * as z from 'zod';
import { Config } from '../config/schema.ts';
import { Memory } from '../debt/memory.ts';
import { DebtReport, LeftOver } from '../debt/report.ts';
import type { Bucket } from './bucket.ts';
import { DEBT_KEY, FOLDERS, OUTCOMES_KEY } from './layout.ts';
import { Target } from './runs.ts';
import type { Table } from './table.ts';

/** Longer than anything between two steps of a night, such as a task with its retries. */
const HOLD_MS = 2 * 3_600_000;
const LEFT_OVER_SECONDS = 90 * 86_400;

/** A repository, and how far its report has come tonight. */
const RosterEntry = Target.omit({ number: true }).extend({
  url: z.string(),
  cloneUrl: z.string(),
  defaultBranch: z.string(),
  state: z.enum(['unseen', 'due', 'waiting', 'skipped', 'reported', 'failed']),
  /** Visits that have failed. */
  setbacks: z.number(),
});
export type RosterEntry = z.infer<typeof RosterEntry>;

/** The state of one night. Only the step that chooses the next move writes it. */
const Roster = z.object({
  /** How many moves have been made. */
  moves: z.number(),
  /** From then on no batch is waited for. Milliseconds since 1970. */
  closesAt: z.number(),
  places: z.array(RosterEntry),
  /** Installations whose repositories could not be listed. */
  unlisted: z.number(),
});
export type Roster = z.infer<typeof Roster>;

/** What tonight's report of one repository is to be about. It does not change afterwards. */
const DebtBrief = z.object({
  place: RosterEntry,
  commit: z.string(),
  config: Config,
  /** What all of tonight's tasks may spend on the repository. */
  maxCostUsd: z.number(),
  notices: z.array(z.string()),
  dismissals: z.record(z.string(), z.boolean()),
  followUps: z.array(LeftOver),
});
export type DebtBrief = z.infer<typeof DebtBrief>;

export const nightFiles = (bucket: Bucket, night: string) => ({
  roster: bucket.document(`${FOLDERS.runs}${night}/roster.json`, Roster),
  /** The repositories whose batches have ended, as of one move. */
  ready: (move: number) =>
    bucket.document(`${FOLDERS.results}${night}/ready-${move}.json`, z.object({ ids: z.array(z.number()) })),
});

/** A run is one repository's part of one night. */
export const debtRun = (night: string, repositoryId: number): string => `${night}-${repositoryId}`;

export const debtBrief = (bucket: Bucket, run: string) => bucket.document(`${FOLDERS.runs}${run}/debt.json`, DebtBrief);

export const debtFiles = (bucket: Bucket, repositoryId: number) => ({
  memory: bucket.document(`${FOLDERS.debt}${repositoryId}/memory.json`, Memory),
  report: (run: string) => bucket.document(`${FOLDERS.debt}${repositoryId}/reports/${run}.json`, DebtReport),
});

/** Only one night runs at a time, or two could send the same files. False if another holds the claim. */
export function claimNight(table: Table, night: string, ms = HOLD_MS): Promise<boolean> {
  const now = Date.now();
  const expression = 'attribute_not_exists(pk) OR night = :night OR heldUntil <= :now';
  const condition = { expression, values: { ':night': night, ':now': now } };
  return table.put({ pk: DEBT_KEY, sk: 'night' }, { night, heldUntil: now + ms }, { condition });
}

export const releaseNight = (table: Table, night: string): Promise<boolean> => claimNight(table, night, 0);

const leftOverKey = (repositoryId: number, pull = '') => ({ pk: OUTCOMES_KEY, sk: `left#${repositoryId}#${pull}` });

/** Keeps the follow-ups of a merged pull request for the debt report. */
export async function saveLeftOvers(table: Table, { repositoryId, number }: Target, all: Omit<LeftOver, 'pull'>[]) {
  const followUps = all.slice(0, 20).map(({ title, path }) => ({ pull: number, title: title.slice(0, 300), path }));
  const key = leftOverKey(repositoryId, String(number).padStart(9, '0'));
  if (all.length > 0) await table.put(key, { followUps }, { keepSeconds: LEFT_OVER_SECONDS });
}

/** Those of the newest pull requests first. */
export async function listLeftOvers(table: Table, repositoryId: number): Promise<LeftOver[]> {
  const pulls = await table.list(leftOverKey(repositoryId), z.object({ followUps: z.array(LeftOver) }), 50);
  return pulls.flatMap(({ followUps }) => followUps);
}
