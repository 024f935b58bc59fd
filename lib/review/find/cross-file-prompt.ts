import type { Thread } from '../../findings/context.ts';
import type { Finding } from '../../findings/finding.ts';
import type { Report } from '../../findings/report.ts';
import type { Related } from '../../repo/map/map.ts';
import { isTest } from '../../repo/paths/file-kinds.ts';
import { showPoint, showThread } from '../passes/briefing.ts';
import { showRows } from '../passes/diff-view.ts';
import { atMost, clip, fitting, inline, numbered, quoted, sections, tag } from '../passes/layout.ts';
import type { Piece } from '../plan/pieces.ts';
import type { Candidate } from './candidate.ts';

/** Characters of prompt for each dollar of the cap, so that a small cap can still afford this pass. */
const ROOM_PER_DOLLAR = 50_000;
const ROOM = { least: 12_000, most: 280_000 };
const RELATED_ROOM = 12_000;
const GUESSES = 5;
const SHOWN_TEST_LINES = 30;

export interface CrossFileSubject {
  /** Riskiest first. */
  pieces: Piece[];
  /** How many more files have the same edit as some of those. */
  sameEdits: number;
  contracts: string[];
  related: Related[];
  /** By the ids that the pass knows them by. */
  candidates: Map<string, Candidate>;
  earlier: Finding[];
  threads: Thread[];
}

export const roomFor = (maxCostUsd: number): number =>
  Math.min(ROOM.most, Math.max(ROOM.least, maxCostUsd * ROOM_PER_DOLLAR));

/** New tests have had their own pass, and break nothing elsewhere. An edited one can show what behaviour has changed. */
export function showPiece({ file, rows, part, changedLines }: Piece): string {
  const newTests = isTest(file.path) && changedLines > SHOWN_TEST_LINES && rows.every(({ mark }) => mark !== '-');
  return newTests
    ? tag('changed_file', `[${changedLines} lines of tests are added. show_diff gives them.]`, {
        path: file.path,
        part,
      })
    : showRows(file, rows, part);
}

export const showExcerpts = ({ excerpts }: Pick<Related, 'excerpts'>): string =>
  excerpts
    .toSorted((a, b) => a.startLine - b.startLine)
    .map(({ lines, startLine }) => numbered(lines, startLine))
    .join('\n     ⋮\n');

/** Lines are dealt out in rounds, so that one file cannot take all the room. A file with none is only named. */
function showRelated(related: Related[], room: number): string {
  const rounds = Math.max(0, ...related.map(({ excerpts }) => excerpts.length));
  const shown = new Set<Related['excerpts'][number]>();
  let left = room;
  for (let round = 0; round < rounds; round++) {
    for (const excerpt of related.flatMap(({ excerpts }) => excerpts[round] ?? [])) {
      const size = numbered(excerpt.lines).length;
      if (size > left) continue;
      left -= size;
      shown.add(excerpt);
    }
  }
  const files = related.map(({ path, reason, excerpts }) =>
    tag('unchanged_file', showExcerpts({ excerpts: excerpts.filter((excerpt) => shown.has(excerpt)) }), {
      path,
      reason,
    }),
  );
  const guesses = related.filter((_, at) => !files[at]).map(({ path, reason }) => inline(`${path}: ${reason}`));
  return tag('related', [...files, tag('guesses', guesses.slice(0, GUESSES))]);
}

export function showLastReview(
  { summary, walkthrough, requirements, followUps, files }: Report,
  present: string[],
): string {
  const reverted = files.filter(({ path }) => !present.includes(path)).map(({ path }) => inline(path));
  return tag('last_review', [
    'An earlier commit of this change has been reviewed. <diff> holds only the files edited since, and those tied to them; show_diff gives the others.',
    'Look at what these files affect. Bring the summary, walkthrough, requirements and follow-ups below up to date, keeping what still holds.',
    reverted.length > 0 && `No longer part of the change: ${atMost(reverted, 50).join(', ')}`,
    quoted(JSON.stringify({ summary, walkthrough, requirements, followUps }), 12_000),
  ]);
}

export function crossFilePrompt(subject: CrossFileSubject, room: number): string {
  const { pieces, sameEdits, contracts, related, candidates, earlier, threads } = subject;
  const diffs = pieces.map(showPiece);
  const shown = fitting(diffs, room * 0.7);
  const claims = [...candidates].map(([id, candidate]) => showPoint(id, candidate, candidate.evidence.slice(0, 5)));
  return sections(
    tag('diff', [
      ...shown,
      shown.length < diffs.length &&
        `[${diffs.length - shown.length} more diffs did not fit. show_diff gives any of them.]`,
      sameEdits > 0 && `[${sameEdits} more files have the same mechanical edit as some of these.]`,
    ]),
    tag(
      'contracts',
      fitting(
        contracts.map((note) => quoted(clip(note, 500))),
        room * 0.1,
      ),
    ),
    showRelated(related, Math.min(room * 0.2, RELATED_ROOM)),
    tag(
      'earlier_findings',
      atMost(
        earlier.map((finding) => showPoint(finding.id, finding)),
        40,
      ),
    ),
    tag('threads', fitting(threads.map(showThread), room * 0.15)),
    tag('candidates', fitting(claims, room * 0.2)),
    'Review the change as a whole.',
  );
}
