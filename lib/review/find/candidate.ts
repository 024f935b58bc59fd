import { digest } from '../../findings/digest.ts';
import type { Finding } from '../../findings/finding.ts';
import type { Change } from '../../repo/change.ts';
import { stillParses } from '../../repo/syntax/syntax-errors.ts';
import { reindent, withinDiff } from '../evidence/anchor.ts';
import { squeeze } from '../evidence/quotes.ts';
import { cleanPath, distinctEvidence, evidenceOf, type Located, type Sources } from '../evidence/sources.ts';
import { isPlaceholder } from '../evidence/wording.ts';
import { anchorQuote, type Claim } from './claim.ts';

export type Place = Pick<Finding, 'path' | 'line' | 'startLine' | 'side' | 'code' | 'inDiff'>;

/** A claim that code has placed in the commit, waiting for its verdict. */
export interface Candidate
  extends Place,
    Pick<Finding, 'pass' | 'severity' | 'category' | 'title' | 'body' | 'suggestion' | 'evidence'> {
  /** Names this wording of the claim, for the passes that are shown it. */
  ref: string;
  /** The conversation that it came from. */
  origin: string;
  /** It quoted something that is not in the commit. */
  misquoted: boolean;
  /** A second pass found it too. */
  agreed: boolean;
  /** Why code turned it down without a verification. */
  rejected?: string;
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
    inDiff: shown !== undefined,
  };
  return { place, narrowed: start !== located.start || end !== located.end };
}

/** A suggestion is one click from being committed, so it must replace just what was quoted, and the file must still parse. */
async function usableSuggestion(claim: Claim, { path, lines, start, end, whole, source }: Located) {
  if (claim.suggestion === null || !whole || source !== 'head') return undefined;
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
  const [anchor, { evidence, missing }] = await Promise.all([
    sources.locate(anchorQuote(claim)),
    sources.check(claim.evidence),
  ]);
  const ref = digest(claim.path, squeeze(claim.code), claim.line, title).slice(0, 8);
  const stated = {
    ...from,
    ref,
    severity,
    category,
    title,
    body,
    agreed: false,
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
