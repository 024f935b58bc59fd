import { maskSecrets } from '../../../secrets/mask.ts';
import type { ChangedFile } from '../../change/changed-files.ts';
import { pushTo } from '../../push-to.ts';
import { enclosingRange, mergeRanges } from '../../syntax/enclosing.ts';
import { covers, type LineRange } from '../../syntax/parse.ts';
import { isSource } from '../names.ts';
import type { Tie } from './tie.ts';

const CONTEXT = 3;
const MAX_LINE_LENGTH = 240;
const MAX_FILE_LINES = 60;
const MAX_FILES = 12;
/** In characters. Code that may be broken can take more. */
const ROOM = { usual: 8000, breaks: 12_000 };
const LEAST_WEIGHT = 1.6;

export interface Excerpt {
  startLine: number;
  lines: string[];
}

export interface Shown {
  ties: Tie[];
  excerpts: Excerpt[];
}

/** Each further place of one symbol tells less, above all in the same file. A test tells only if it may be broken. */
export function mostTellingFirst(ties: Tie[]): Tie[] {
  const share = ({ source, signal }: Tie) => (isSource(source.path) ? 1 : signal === 'breaks' ? 0.4 : 0);
  const byWeight = (a: Tie, b: Tie) => b.weight - a.weight;
  const fading = (all: Tie[], keyOf: (tie: Tie) => string, rate: number) => {
    const counts = new Map<string, number>();
    return all.toSorted(byWeight).map((tie) => {
      const earlier = counts.get(keyOf(tie)) ?? 0;
      counts.set(keyOf(tie), earlier + 1);
      return { ...tie, weight: tie.weight / (1 + earlier * (tie.signal === 'breaks' ? rate / 2 : rate)) };
    });
  };
  const weighed = ties.map((tie) => ({ ...tie, weight: tie.weight * share(tie) }));
  const inFile = fading(weighed, ({ term, source }) => `${term} ${source.path}`, 0.3);
  return fading(inFile, ({ term }) => term, 0.25).sort(byWeight);
}

function rangesOf({ source: { outline, lines }, start, end, inContext }: Tie): LineRange[] {
  if (!inContext) return [{ start, end }];
  const around = enclosingRange(outline, start);
  const range = {
    start: Math.max(around?.start ?? start, start - CONTEXT),
    end: Math.max(end, Math.min(around?.end ?? end, end + CONTEXT, lines.length)),
  };
  // The line of the name, since a function's first line may be an annotation.
  const head = outline.definitions.find((each) => each === around)?.line ?? around?.start ?? start;
  return head < range.start ? [range, { start: head, end: head }] : [range];
}

function excerptsOf(lines: string[], ranges: LineRange[]): Excerpt[] {
  const order = (range: LineRange) => ranges.findIndex(({ start }) => covers(range, start));
  return mergeRanges(ranges)
    .sort((a, b) => order(a) - order(b))
    .map(({ start, end }) => ({
      startLine: start,
      lines: lines
        .slice(start - 1, end)
        .map((line) => (line.length > MAX_LINE_LENGTH ? `${maskSecrets(line).slice(0, MAX_LINE_LENGTH)}…` : line)),
    }));
}

const linesOf = (excerpts: Excerpt[] = []) => excerpts.flatMap(({ lines }) => lines);

/** The ties that are worth their room, by path, in the order of `ties`. What a hunk shows is not shown again. */
export function chooseExcerpts(ties: Tie[], files: ChangedFile[]): Map<string, Shown> {
  const hunks = new Map<string, LineRange[]>();
  for (const { path, hunks: own } of files) {
    for (const { newStart, newCount } of own) pushTo(hunks, path, { start: newStart, end: newStart + newCount - 1 });
  }
  const shown = new Map<string, Shown>();
  let used = 0;
  for (const tie of ties) {
    const { path, lines } = tie.source;
    if (tie.weight < LEAST_WEIGHT) break;
    if (hunks.get(path)?.some((hunk) => covers(hunk, tie.start) && covers(hunk, tie.end))) continue;
    const known = shown.get(path);
    if (!known && !hunks.has(path) && [...shown.keys()].filter((each) => !hunks.has(each)).length >= MAX_FILES)
      continue;
    const chosen = [...(known?.ties ?? []), tie];
    const excerpts = excerptsOf(lines, chosen.flatMap(rangesOf));
    const more = linesOf(excerpts).join('\n').length - linesOf(known?.excerpts).join('\n').length;
    if (linesOf(excerpts).length > MAX_FILE_LINES || used + more > ROOM[tie.signal === 'breaks' ? 'breaks' : 'usual'])
      continue;
    used += more;
    shown.set(path, { ties: chosen, excerpts });
  }
  return shown;
}
