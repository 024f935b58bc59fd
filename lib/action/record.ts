/** Without a server, the summary comment is the store: it opens with two hidden lines, the state and the last report. */
import type { GitHub } from '../github/client/client.ts';
import { readSummary, writeSummary } from '../github/pulls/comments.ts';
import type { Pull } from '../github/pulls/pull.ts';
import type { Recalled } from '../pull/host.ts';
import { PullState, subjectOf } from '../pull/state.ts';
import { marker, readMarker } from '../report/comments/markers.ts';
import { MAX_BODY_BYTES } from '../report/markdown/assemble.ts';
import { redactAll } from '../secrets/redact.ts';
import { type PullMemory, packMemory, unpackMemory } from './memory.ts';

/** The record's own lines, which come before the marker of the summary. */
const HIDDEN = /^(?:<!-- assay:v1:(?:state|memory):[^\s<>]+ -->\s*)+/;

export interface PullRecord {
  state: PullState;
  memory?: PullMemory;
  /** Why what was stored cannot be used. */
  notice?: string;
  /** What people read of the comment, if there is one. */
  text?: string;
}

function unpackState(body: string): PullState | undefined {
  try {
    return PullState.parse(JSON.parse(Buffer.from(readMarker(body, 'state') ?? '', 'base64url').toString() || '{}'));
  } catch {
    return undefined;
  }
}

export async function readRecord(github: GitHub, pull: Pull): Promise<PullRecord> {
  const blank = PullState.parse({});
  const summary = await readSummary(github, pull);
  if (!summary) return { state: blank };
  const lost = (why: string) => ({
    state: blank,
    notice: `The last summary comment ${why}, so the whole change was reviewed again.`,
  });
  // Whoever can edit the comment could write a clean review or an override into it.
  if (summary.editor !== null && summary.editor !== summary.author) return lost('was edited by someone else');
  const [state, memory] = [unpackState(summary.body), unpackMemory(summary.body)];
  const damaged = !state || (!memory && readMarker(summary.body, 'memory') !== undefined);
  return damaged
    ? lost('holds a record that cannot be read')
    : { state, memory, text: summary.body.replace(HIDDEN, '') };
}

export function recalledFrom({ state, memory }: PullRecord, pull: Pull): Recalled {
  const last = memory?.report;
  const { finished } = state;
  if (!last || finished?.subject !== subjectOf(pull)) return { state, last };
  // After a review that never began, the report is still that of the one before.
  const outdated = !finished.complete && (last.status === 'complete' || last.head !== pull.head);
  return { state, last, current: outdated ? { ...last, status: 'failed', head: pull.head } : last };
}

function hiddenLines({ state, memory }: PullRecord, secrets: readonly string[]): string {
  // Only learning has a use for the reasons.
  const dismissed = Object.fromEntries(Object.keys(state.dismissed).map((id) => [id, '']));
  const json = JSON.stringify(redactAll({ ...state, dismissed }, secrets));
  const packed = marker('state', Buffer.from(json).toString('base64url'));
  return `${memory ? packMemory(memory, secrets) : ''}${packed}\n`;
}

/** The room that is left for the text. Some is kept back, so that the state can grow without a new text. */
export const roomBeside = (record: PullRecord, secrets: readonly string[]): number =>
  MAX_BODY_BYTES - hiddenLines(record, secrets).length - 2000;

/** Returns the comment's address. */
export async function writeRecord(github: GitHub, pull: Pull, record: PullRecord, secrets: readonly string[]) {
  return writeSummary(github, pull, hiddenLines(record, secrets) + record.text);
}
