import { type Finding, isAtLeast } from '../findings/finding.ts';
import { distinctEvidence } from './evidence/sources.ts';
import { likeness } from './evidence/wording.ts';
import type { Candidate, Place } from './find/candidate.ts';

type Point = Place & Pick<Finding, 'category' | 'title' | 'body'>;

const NEARBY_LINES = 5;

const gapBetween = (a: Place, b: Place) =>
  Math.max((a.startLine ?? a.line) - b.line, (b.startLine ?? b.line) - a.line, 0);

const likenessOf = (a: Point, b: Point) => likeness(`${a.title} ${a.body}`, `${b.title} ${b.body}`);

export const titledAlike = (a: Point, b: Point): boolean => likeness(a.title, b.title) >= 0.7;

/** As alike as the words of two conversations about one defect usually are. */
export const wordedAlike = (a: Point, b: Point): boolean => likenessOf(a, b) >= 0.4;

/**
 * Whether two statements are about one defect. Separate conversations word one defect differently, so on the same lines
 * the category is enough. One conversation that says two things about a line usually means two defects.
 */
export function samePoint(a: Point, b: Point, separately: boolean): boolean {
  if (a.path !== b.path) return false;
  const gap = a.side === b.side ? gapBetween(a, b) : Math.max(1, gapBetween(a, b));
  if (gap > NEARBY_LINES) return false;
  if (gap > 0) return separately && titledAlike(a, b) && likenessOf(a, b) >= 0.5;
  return separately ? a.category === b.category || wordedAlike(a, b) : likenessOf(a, b) >= 0.6;
}

function joined(first: Candidate, second: Candidate): Candidate {
  const worth = (candidate: Candidate) =>
    (candidate.misquoted ? 0 : 4) + (candidate.inDiff ? 2 : 0) + (candidate.suggestion === undefined ? 0 : 1);
  const [kept, other] = worth(second) > worth(first) ? [second, first] : [first, second];
  return {
    ...kept,
    severity: isAtLeast(kept.severity, other.severity) ? kept.severity : other.severity,
    evidence: distinctEvidence([...kept.evidence, ...other.evidence]),
    agreed: first.agreed || second.agreed || first.origin !== second.origin,
  };
}

/** Whether two candidates of one review are to be merged. */
export const areTwins = (a: Candidate, b: Candidate): boolean =>
  a.rejected || b.rejected
    ? a.ref === b.ref && a.rejected === b.rejected
    : a.ref === b.ref || samePoint(a, b, a.origin !== b.origin);

/** One candidate for each defect, so that it is verified once and posted once. */
export function mergeDuplicates(candidates: Candidate[]): Candidate[] {
  const merged: Candidate[] = [];
  for (const candidate of candidates) {
    const index = merged.findIndex((other) => areTwins(other, candidate));
    const twin = merged[index];
    if (twin) merged[index] = joined(twin, candidate);
    else merged.push(candidate);
  }
  return merged;
}
