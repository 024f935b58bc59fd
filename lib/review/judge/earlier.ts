import { digest } from '../../findings/digest.ts';
import type { Evidence, Finding } from '../../findings/finding.ts';
import type { Report } from '../../findings/report.ts';
import { isClosed, stands } from '../../findings/standing.ts';
import type { Change } from '../../repo/change/change.ts';
import { rowsOf } from '../../repo/change/hunks.ts';
import { evidenceOf, type Located, type Quote, quoteOf } from '../evidence/sources.ts';
import { twinWithin } from '../evidence/twins.ts';
import { placeOf } from '../find/candidate.ts';
import { textOf } from '../passes/diff-view.ts';
import { revisionOf, unnumbered } from '../passes/layout.ts';
import { showScene } from '../passes/surroundings.ts';
import type { Session } from '../session.ts';

/** A finding of the previous review, brought to this commit. */
export interface Earlier {
  /** As the previous report had it. */
  reported: Finding;
  /** At its lines in this commit, as far as they could be found. */
  finding: Finding;
  /** The lines that it was about are still there. */
  located: boolean;
  /** Something that its verdict was shown or has read is different now. */
  stale: boolean;
  /** The base has changed, and none of its files is part of the change any more. */
  leftTheDiff: boolean;
}

type Following = Pick<Session, 'change' | 'context' | 'sources' | 'unchanged'>;

const pathsOf = ({ path, evidence }: Pick<Finding, 'path' | 'evidence'>) => [
  path,
  ...evidence.map((quote) => quote.path),
];

/** Names the code around a finding, and the author's edits to its files. Moved lines and a rebase leave it as it is. */
export async function basisOf(
  change: Change,
  finding: Pick<Finding, 'path' | 'line' | 'side' | 'evidence'>,
): Promise<string> {
  const paths = pathsOf(finding);
  const edits = change.files
    .filter(({ path, oldPath }) => paths.includes(path) || paths.includes(oldPath))
    .map((file) => file.hunks.flatMap(rowsOf).flatMap((row) => (row.mark === ' ' ? [] : row.mark + textOf(file, row))));
  return digest(edits, unnumbered(await showScene(change, finding)));
}

/** Where a file of the previous review may be now: under its name, under a new one, or among files that are new since. */
function pathsNow({ files }: Change, previous: Report, path: string): string[] {
  const known = new Set(previous.files.map((file) => file.path));
  const origin = previous.files.find((file) => file.path === path)?.oldPath ?? path;
  const renamed = files.filter((file) => file.oldPath === origin).map((file) => file.path);
  const left = known.has(path) && !files.some((file) => file.path === path);
  const appeared = left ? files.filter((file) => !file.skip && !known.has(file.path)).map((file) => file.path) : [];
  return [...new Set([...renamed, path, origin, ...appeared])];
}

async function bringForward(
  { change, context, sources, unchanged }: Following,
  previous: Report,
  reported: Finding,
): Promise<Earlier> {
  async function follow(quote: Quote, source?: Evidence['source']): Promise<Located | undefined> {
    for (const path of pathsNow(change, previous, quote.path)) {
      const found = await sources.locate({ ...quote, path }, source === 'rule');
      if (found) return found;
    }
    return undefined;
  }
  const { id, path, line, startLine, side, code } = reported;
  const nearest = await follow({ path, line: startLine ?? line, quote: code, revision: revisionOf(side) });
  const anchor = nearest && twinWithin(nearest, reported.around);
  const moved = anchor ? anchor.start - (startLine ?? line) : 0;
  const quotes = await Promise.all(
    reported.evidence.map(async (item) => {
      // This review may have no sandbox, and must not wait for one before it starts.
      if (item.source === 'dependency') return item;
      const alongside = item.path === path && (item.source === 'base') === (side === 'LEFT');
      const found = await follow({ ...quoteOf(item), line: item.line + (alongside ? moved : 0) }, item.source);
      return found && evidenceOf(found);
    }),
  );
  const placed = anchor && placeOf(change, anchor);
  const state = context.dismissed.includes(id) && reported.state !== 'fixed' ? 'dismissed' : reported.state;
  const finding: Finding = {
    ...reported,
    ...(placed?.place ?? { path: pathsNow(change, previous, path)[0] ?? path, inDiff: false }),
    suggestion: placed && !placed.narrowed ? reported.suggestion : undefined,
    evidence: quotes.filter((found) => found !== undefined),
    state: state === 'new' ? 'open' : state,
  };
  const holds = async () => (await basisOf(change, finding)) === reported.basis && unchanged(reported.reads ?? []);
  const touches = (files: { path: string }[], one: Finding) => files.some((file) => pathsOf(one).includes(file.path));
  return {
    reported,
    finding,
    located: anchor !== undefined,
    stale: state !== 'dismissed' && (quotes.includes(undefined) || !(await holds())),
    leftTheDiff:
      anchor !== undefined &&
      previous.base !== change.base.id &&
      touches(previous.files, reported) &&
      !touches(change.files, finding),
  };
}

/**
 * The previous findings that people have been told of. A claim that a verifier raised comes along however it ended,
 * since no stored answer of the find stage would raise it again.
 */
export async function earlierFindings(using: Following, previous: Report | undefined): Promise<Earlier[]> {
  const carried = (finding: Finding) =>
    !finding.unread &&
    (finding.route !== 'drop' || isClosed(finding) || (finding.pass === 'verify' && !finding.repeats));
  return previous
    ? Promise.all(previous.findings.filter(carried).map((finding) => bringForward(using, previous, finding)))
    : [];
}

/** People know of it and it is not fixed, so nothing should say it again. */
export const isKnown = (finding: Finding): boolean => stands(finding) || finding.state === 'dismissed';

/** Its last verdict settled nothing, or rests on code that has changed, so it is judged afresh under its id. */
export const isRetried = ({ finding, located, stale, leftTheDiff }: Earlier): boolean =>
  finding.pass !== 'check' &&
  located &&
  !leftTheDiff &&
  !isClosed(finding) &&
  (finding.verdict === 'unverified' || !stands(finding) || (stale && finding.verdict !== 'confirmed'));
