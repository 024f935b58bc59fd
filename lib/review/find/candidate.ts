import { digest } from '../../findings/digest.ts';
import type { Finding } from '../../findings/finding.ts';
import type { Change } from '../../repo/change/change.ts';
import { stillParses } from '../../repo/syntax/syntax-errors.ts';
import { reindent, withinDiff } from '../evidence/anchor.ts';
import { squeeze } from '../evidence/quotes.ts';
import { cleanPath, distinctEvidence, evidenceOf, type Located, type Sources } from '../evidence/sources.ts';
import { aroundOf } from '../evidence/twins.ts';
import { isPlaceholder } from '../evidence/wording.ts';
import { anchorQuote, type Claim } from './claim.ts';

export type Place = Pick<Finding, 'path' | 'line' | 'startLine' | 'side' | 'code' | 'around' | 'inDiff'>;

/** A claim that code has placed in the commit, waiting for its verdict. */
export interface Candidate
  extends Place,
    Pick<
      Finding,
      | 'pass'
      | 'severity'
      | 'category'
      | 'title'
      | 'body'
      | 'suggestion'
      | 'evidence'
      | 'proof'
      | 'command'
      | 'fingerprint'
    > {
  /** The conversation or check that it came from. */
  origin: string;
  /** It quoted something that is not in the commit. */
  misquoted?: boolean;
  /** A second pass found it too. */
  agreed?: boolean;
  /** A method that cannot be wrong has shown it, so it needs no verifier. */
  exact?: boolean;
  /** Why code turned it down without a verification. */
  rejected?: string;
}

const plainTitle = (title: string) =>
  title
    .toLowerCase()
    .replace(/[\s`.]+/g, ' ')
    .trim();

export const haveOneTitle = (a: { title: string }, b: { title: string }): boolean =>
  plainTitle(a.title) === plainTitle(b.title);

/** Names what is said of some code, wherever that code has moved. */
export const gistOf = ({ code, title }: Pick<Finding, 'code' | 'title'>): string =>
  digest(squeeze(code), plainTitle(title)).slice(0, 8);

/** Names a candidate in one review. The same words on other lines, or of another command, are another claim. */
export const nameOf = (candidate: Candidate): string =>
  digest(gistOf(candidate), candidate.path, candidate.side, candidate.line, candidate.command).slice(0, 8);

/** Stays the same when lines move, so that a stored answer which refers to it still does. */
export const stableIdOf = (candidate: Candidate): string =>
  digest(gistOf(candidate), candidate.path, candidate.body).slice(0, 8);

/** Where two have one id, the later gets another. */
export function byStableId(candidates: Candidate[]): Map<string, Candidate> {
  const named = new Map<string, Candidate>();
  for (const candidate of new Map(candidates.map((one) => [nameOf(one), one])).values()) {
    let id = stableIdOf(candidate);
    while (named.has(id)) id = digest(id).slice(0, 8);
    named.set(id, candidate);
  }
  return named;
}

export const areOnOneLine = (a: Place, b: Place): boolean =>
  a.path === b.path && a.side === b.side && (a.startLine ?? a.line) <= b.line && (b.startLine ?? b.line) <= a.line;

/** Whether GitHub takes a comment on this line. */
export function isInDiff(
  { files }: Change,
  { path, line }: Pick<Place, 'path' | 'line'>,
  side: Place['side'] = 'RIGHT',
): boolean {
  const file = files.find((changed) => changed.path === path);
  return file !== undefined && !file.opaque && withinDiff(file.hunks, side, { start: line, end: line }) !== undefined;
}

/** The lines that a comment goes on. A range that leaves the diff is narrowed to the hunk that it touches. */
export function placeOf(change: Change, located: Located): { place: Place; narrowed: boolean } {
  const side = located.source === 'base' ? 'LEFT' : 'RIGHT';
  const file = change.files.find((changed) => (side === 'LEFT' ? changed.oldPath : changed.path) === located.path);
  const shown = file && !file.opaque ? withinDiff(file.hunks, side, located) : undefined;
  const { start, end } = shown ?? located;
  const place: Place = {
    path: file?.path ?? located.path,
    line: end,
    startLine: start < end ? start : undefined,
    side,
    code: located.lines.slice(start - 1, end).join('\n'),
    around: aroundOf({ lines: located.lines, start, end }),
    inDiff: shown !== undefined,
  };
  return { place, narrowed: start !== located.start || end !== located.end };
}

/** A suggestion is one click from being committed, so it must replace just what was quoted, and the file must still parse. */
async function usableSuggestion(claim: Claim, { path, lines, start, end, whole, source }: Located) {
  if (claim.suggestion === null || !whole || source !== 'head' || path.endsWith('.ipynb')) return undefined;
  const replaced = lines.slice(start - 1, end);
  const suggestion = reindent(claim.suggestion, claim.code, replaced[0] ?? '');
  if (suggestion === replaced.join('\n') || [suggestion, ...replaced].some((text) => text.includes('[secret]')))
    return undefined;
  const after = lines.toSpliced(start - 1, replaced.length, ...(suggestion ? [suggestion] : []));
  return (await stillParses(path, `${lines.join('\n')}\n`, `${after.join('\n')}\n`)) ? suggestion : undefined;
}

/** Checks a claim's quotes, and takes its lines from where its code really stands. */
export async function placeClaim(
  { change, sources }: { change: Change; sources: Sources },
  claim: Claim,
  from: Pick<Candidate, 'pass' | 'origin'>,
): Promise<Candidate> {
  const { severity, category } = claim;
  const [title, body] = [claim.title.replace(/\s+/g, ' ').trim(), claim.body.trim()];
  // A claim that names the wrong revision is placed where its lines are, and the verifier is told which that is.
  const other = claim.revision === 'head' ? 'base' : 'head';
  const anchor =
    (await sources.locate(anchorQuote(claim))) ?? (await sources.locate({ ...anchorQuote(claim), revision: other }));
  const { evidence, missing } = await sources.check(claim.evidence);
  const stated = {
    ...from,
    severity,
    category,
    title,
    body,
    misquoted: !anchor || missing.length > 0,
  };

  const fallback = claim.evidence.find((quote) => !missing.includes(quote));
  const located = anchor ?? (fallback && (await sources.locate(fallback)));
  if (!located) {
    const place = { path: cleanPath(claim.path), line: Math.max(1, Math.round(claim.line)), code: '', inDiff: false };
    return { ...stated, ...place, side: 'RIGHT', evidence, rejected: 'The code that it quotes is not in the commit.' };
  }
  const { place, narrowed } = placeOf(change, located);
  return {
    ...stated,
    ...place,
    suggestion: anchor && !narrowed ? await usableSuggestion(claim, anchor) : undefined,
    evidence: distinctEvidence([evidenceOf(located), ...evidence]),
    rejected: isPlaceholder(title) || isPlaceholder(body) ? 'Its text is a placeholder, not a finding.' : undefined,
  };
}
