import type { Evidence, Finding } from '../../findings/finding.ts';
import { basisOf } from '../basis.ts';
import { evidenceOf, type Located, type Quote, quoteOf } from '../evidence/sources.ts';
import { type Candidate, placeClaim, placeOf } from '../find/candidate.ts';
import { samePoint, titledAlike, wordedAlike } from '../merge.ts';
import type { Run } from '../run.ts';

/** A finding of the previous review, brought to this commit. */
export interface Earlier {
  /** As the previous report had it. */
  reported: Finding;
  /** At its lines in this commit, as far as they could be found. */
  finding: Finding;
  /** The lines that it was about are still there. */
  located: boolean;
  /** Something that its verdict rests on has changed. */
  stale: boolean;
}

/** Where a file of the previous review may be now: under its name, under a new one, or among files that are new since. */
function pathsNow({ change, previous }: Run, path: string): string[] {
  const known = new Set(previous?.files.map((file) => file.path));
  const origin = previous?.files.find((file) => file.path === path)?.oldPath ?? path;
  const renamed = change.files.filter((file) => file.oldPath === origin).map((file) => file.path);
  const left = known.has(path) && !change.files.some((file) => file.path === path);
  const appeared = left
    ? change.files.filter((file) => !file.skip && !known.has(file.path)).map((file) => file.path)
    : [];
  return [...new Set([...renamed, path, origin, ...appeared])];
}

async function follow(run: Run, quote: Quote, source: Evidence['source']): Promise<Located | undefined> {
  for (const path of pathsNow(run, quote.path)) {
    const found = await run.sources.locate({ ...quote, path }, source === 'rule');
    // A line that is now only in the base has been removed, which is not the same as having moved.
    if (found && (found.source !== 'base' || source === 'base')) return found;
  }
  return undefined;
}

const anchorOf = ({ path, line, startLine, side, code }: Finding): Quote => ({
  path,
  line: startLine ?? line,
  quote: code,
  revision: side === 'LEFT' ? 'base' : 'head',
});

async function bringForward(run: Run, reported: Finding): Promise<Earlier> {
  const anchor = await follow(run, anchorOf(reported), reported.side === 'LEFT' ? 'base' : undefined);
  const quotes = await Promise.all(
    reported.evidence.map(async (item) => {
      // This review may have no sandbox, and must not wait for one before it starts.
      if (item.source === 'dependency') return item;
      const found = await follow(run, quoteOf(item), item.source);
      return found && evidenceOf(found);
    }),
  );
  const placed = anchor && placeOf(run.change, anchor);
  const state =
    run.context.dismissed.includes(reported.id) && reported.state !== 'fixed' ? 'dismissed' : reported.state;
  const finding: Finding = {
    ...reported,
    ...(placed?.place ?? { path: pathsNow(run, reported.path)[0] ?? reported.path, inDiff: false }),
    suggestion: placed && !placed.narrowed ? reported.suggestion : undefined,
    evidence: quotes.filter((found) => found !== undefined),
    state: state === 'new' ? 'open' : state,
  };
  const stale = quotes.includes(undefined) || basisOf(run.change, finding) !== reported.basis;
  return { reported, finding, located: anchor !== undefined, stale };
}

/** The previous findings that someone has been told about, and so must not be told about again. */
export function earlierFindings(run: Run): Promise<Earlier[]> {
  const told = ({ id, state, route, verdict }: Finding) =>
    state === 'fixed' ||
    state === 'dismissed' ||
    (route !== 'drop' && (verdict !== 'unverified' || run.context.dismissed.includes(id)));
  return Promise.all((run.previous?.findings ?? []).filter(told).map((finding) => bringForward(run, finding)));
}

/** Cross-file findings whose verification never ran. A pass that looks only at the newest edits would not find them again. */
export function unfinishedCandidates(run: Run): Promise<Candidate[]> {
  const unfinished = run.previous?.findings.filter(
    ({ pass, verdict, route }) => pass === 'cross-file' && verdict === 'unverified' && route === 'human',
  );
  return Promise.all(
    (unfinished ?? []).map((finding) => {
      const claim = {
        ...finding,
        ...anchorOf(finding),
        suggestion: finding.suggestion ?? null,
        evidence: finding.evidence.map(quoteOf),
      };
      return placeClaim(run, claim, { pass: 'cross-file', origin: 'cross-file' });
    }),
  );
}

/** Whether a candidate is an earlier finding again, on lines that may have moved or been edited, in whatever words. */
export function isRepeat(candidate: Candidate, { finding, located }: Earlier): boolean {
  // All secrets are reported in the same words, so only their lines tell neighbours apart.
  const areSecrets = [finding, candidate].every(({ pass, category }) => pass === 'check' && category === 'security');
  if (located) return samePoint(finding, candidate, true) && (!areSecrets || candidate.code === finding.code);
  return finding.state !== 'fixed' && finding.path === candidate.path && titledAlike(finding, candidate);
}

/** Whether an earlier finding stands in for a candidate. A fixed one warns nobody, so its lines and category are not enough. */
export function covers(earlier: Earlier, candidate: Candidate): boolean {
  const { finding } = earlier;
  if (!isRepeat(candidate, earlier)) return false;
  if (finding.state !== 'fixed' || finding.pass === 'check') return true;
  return titledAlike(finding, candidate) || wordedAlike(finding, candidate);
}
