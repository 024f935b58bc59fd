import type { Failure } from '../findings/usage.ts';
import type { Related } from '../repo/map/map.ts';
import { basisOf } from './basis.ts';
import type { Candidate } from './find/candidate.ts';
import type { CrossFileResult } from './find/cross-file-pass.ts';
import type { PieceResult } from './find/file-pass.ts';
import { covers, type Earlier } from './judge/earlier.ts';
import type { Verified } from './judge/verify-pass.ts';
import { areTwins, mergeDuplicates } from './merge.ts';
import type { Piece } from './plan/pieces.ts';
import type { Unit } from './plan/units.ts';
import type { Run } from './run.ts';

/** What a review has learnt so far. A report can be made from it at any moment. */
export interface Work {
  units: Unit[];
  /** Each piece's key, riskiest first. */
  keys: Map<Piece, string>;
  pieces: Map<Piece, PieceResult>;
  /** Undefined until the checks have run. */
  checks?: Candidate[];
  related: Related[];
  /** What a review with no model left undone, a sentence each. */
  gaps?: string[];
  earlier: Earlier[];
  unfinished: Candidate[];
  /** Undefined until that pass has ended or been found needless. */
  crossFile?: { result?: CrossFileResult; failure?: Failure };
  /** By the candidate's `ref`. */
  verified: Map<string, Verified>;
  /** True once the last pass has ended. */
  ended: boolean;
}

/** Everything that the checks and the passes claim, in an order that does not depend on which of them ended first. */
export function allCandidates(work: Work): Candidate[] {
  return [
    ...(work.checks ?? []),
    ...[...work.keys.keys()].flatMap((piece) => work.pieces.get(piece)?.candidates ?? []),
    ...(work.crossFile?.result?.candidates ?? []),
    ...work.unfinished,
  ];
}

/** Why the cross-file pass withdrew a candidate: in this review, or in the last one if nothing it rests on has changed. */
export function withdrawalOf(run: Run, work: Work, candidate: Candidate): string | undefined {
  if (candidate.pass !== 'file') return undefined;
  const before = run.previous?.findings.find(
    ({ verdict, title, code }) => verdict === 'withdrawn' && title === candidate.title && code === candidate.code,
  );
  const standing = before && run.salt === undefined && before.basis === basisOf(run.change, candidate);
  return (
    work.crossFile?.result?.withdrawn.find(({ id }) => id === candidate.ref)?.reason ??
    (standing ? before.update : undefined)
  );
}

/** One candidate for each defect that no earlier review has reported. A withdrawn one is merged with no other. */
export function newCandidates(run: Run, work: Work): { standing: Candidate[]; withdrawn: Candidate[] } {
  const all = allCandidates(work);
  const known = all.filter((candidate) => work.earlier.some((earlier) => covers(earlier, candidate)));
  // A finding is in its verifier's words, so a claim that was merged into it may resemble only the other claim.
  const fresh = all.filter((candidate) => !known.some((other) => areTwins(other, candidate)));
  const withdrawn = fresh.filter((candidate) => withdrawalOf(run, work, candidate) !== undefined);
  const agreed = new Set(work.crossFile?.result?.agreed);
  const standing = fresh
    .filter((candidate) => !withdrawn.includes(candidate))
    .map((candidate) => (agreed.has(candidate.ref) ? { ...candidate, agreed: true } : candidate));
  return { standing: mergeDuplicates(standing), withdrawn: mergeDuplicates(withdrawn) };
}
