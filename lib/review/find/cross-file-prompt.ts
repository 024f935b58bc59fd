import type { Thread } from '../../findings/context.ts';
import type { Finding } from '../../findings/finding.ts';
import type { Related } from '../../repo/map/map.ts';
import type { Piece } from '../plan/pieces.ts';
import { guidanceFor, showThread } from '../prompts/briefing.ts';
import { showRows } from '../prompts/diff-view.ts';
import { atMost, clip, fitting, inline, numbered, quoted, sections, tag } from '../prompts/layout.ts';
import type { Run } from '../run.ts';
import type { Candidate } from './candidate.ts';

/** Characters of prompt for each dollar of the cap, so that a small cap can still afford this pass. */
const ROOM_PER_DOLLAR = 50_000;
const ROOM = { least: 12_000, most: 280_000 };
const RELATED_ROOM = 36_000;
const FOCUSED_RELATED_ROOM = 12_000;

export interface CrossFileSubject {
  /** Riskiest first. */
  pieces: Piece[];
  /** The pieces that no earlier cross-file pass has seen, when there are others that one has. */
  fresh: Piece[] | undefined;
  contracts: Map<Piece, string[]>;
  related: Related[];
  candidates: Candidate[];
  earlier: Finding[];
  threads: Thread[];
}

/** Every file gets its reason. Lines are dealt out in rounds, so that one file cannot take all the room. */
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
  const files = related.map(({ path, reason, excerpts }) => {
    const kept = excerpts.filter((excerpt) => shown.has(excerpt)).sort((a, b) => a.startLine - b.startLine);
    const text = kept.map(({ lines, startLine }) => numbered(lines, startLine)).join('\n     ⋮\n');
    return tag('unchanged_file', text || '[not shown]', { path, reason });
  });
  return tag('related', files);
}

export const showPoint = (
  id: string,
  { path, line, startLine, side, severity, title, body }: Candidate | Finding,
): string =>
  tag('finding', quoted(`${title}\n${body}`, 1200), {
    id,
    path,
    line: startLine ?? line,
    revision: side === 'LEFT' ? 'base' : 'head',
    severity,
  });

function showLastReview({ previous, change }: Run): string {
  if (!previous) return '';
  const { summary, requirements, followUps } = previous;
  const present = new Set(change.files.map(({ path }) => path));
  const reverted = previous.files.filter(({ path }) => !present.has(path)).map(({ path }) => inline(path));
  return tag('last_review', [
    'An earlier commit of this change has been reviewed. <diff> holds only the files edited since; show_diff gives the others.',
    'Look at what these files affect. Bring the summary, requirements and follow-ups below up to date, keeping what still holds.',
    reverted.length > 0 && `No longer part of the change: ${atMost(reverted, 50).join(', ')}`,
    quoted(JSON.stringify({ summary, requirements, followUps }), 8000),
  ]);
}

export function crossFilePrompt(run: Run, subject: CrossFileSubject): string {
  const { fresh, contracts, candidates, earlier, threads } = subject;
  const room = Math.min(ROOM.most, Math.max(ROOM.least, run.config.limits.maxCostUsd * ROOM_PER_DOLLAR));
  const pieces = fresh ?? subject.pieces;
  const paths = new Set(pieces.map(({ file }) => file.path));

  const diffs = pieces.map(({ file, rows, part }) => showRows(file, rows, part));
  const shown = fitting(diffs, room * 0.7);
  const related = fresh
    ? subject.related.filter(({ causes }) => causes.some((path) => paths.has(path)))
    : subject.related;
  const notes = pieces.flatMap((piece) =>
    (contracts.get(piece) ?? []).map((note) => quoted(`${piece.file.path}: ${clip(note, 400)}`)),
  );
  return sections(
    guidanceFor(run.config, run.rules, [...paths]),
    fresh && showLastReview(run),
    tag('diff', [
      ...shown,
      shown.length < diffs.length &&
        `[${diffs.length - shown.length} more diffs did not fit. show_diff gives any of them.]`,
    ]),
    tag('contracts', fitting(notes, room * 0.1)),
    showRelated(related, Math.min(room * 0.2, fresh ? FOCUSED_RELATED_ROOM : RELATED_ROOM)),
    tag(
      'candidates',
      atMost(
        candidates.map((candidate) => showPoint(candidate.ref, candidate)),
        60,
      ),
    ),
    tag(
      'earlier_findings',
      atMost(
        earlier.map((finding) => showPoint(finding.id, finding)),
        40,
      ),
    ),
    tag('threads', fitting(threads.map(showThread), room * 0.15)),
    'Review the change as a whole.',
  );
}
