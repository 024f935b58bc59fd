import { enclosingRange, mergeRanges } from '../syntax/enclosing.ts';
import type { LineRange } from '../syntax/parse.ts';
import type { Candidate } from './code-links.ts';
import type { Link } from './link.ts';
import { type Signal, worth } from './score.ts';

const CONTEXT = 3;
const MAX_PLACES = 8;
const MAX_LINES = 60;
const MAX_LINE_LENGTH = 240;
const MAX_CAUSES = 10;

/** What tells a reviewer most is not what predicts best, so these are named ahead of the rest. */
const TELLING: Signal[][] = [['breaks'], ['calls', 'implements', 'tested'], ['lacks', 'copy', 'defines', 'twin']];

export interface Excerpt {
  startLine: number;
  lines: string[];
}

function mostTellingFirst(links: Link[]): Link[] {
  const tier = ({ signal, strength, slight }: Link) => {
    if (slight) return TELLING.length + 1;
    const index = TELLING.findIndex((signals) => signals.includes(signal));
    return index < 0 || (index === 2 && strength < 0.2) ? TELLING.length : index;
  };
  return links
    .filter(({ reason }) => reason)
    .sort((a, b) => tier(a) - tier(b) || worth(b.signal, b.strength) - worth(a.signal, a.strength));
}

function excerptsOf({ lines, outline }: Candidate, links: Link[]): Excerpt[] {
  const solid = links.filter(({ slight, lines: at }) => !slight && at?.length);
  // Every call that may be broken is worth a place; of other ties, a sample.
  const places = (solid.length > 0 ? solid : links).flatMap(({ signal, lines: at = [], span = 1 }) =>
    at.slice(0, signal === 'breaks' ? MAX_PLACES : signal === 'calls' ? 4 : 2).map((line) => ({ line, span })),
  );
  const shown: LineRange[] = [];
  const covers = (range: LineRange, line: number) => range.start <= line && line <= range.end;
  let [count, room] = [0, MAX_LINES];
  for (const { line, span } of places) {
    if (line > lines.length || shown.some((range) => covers(range, line))) continue;
    const around = outline && enclosingRange(outline, line);
    const start = Math.max(around?.start ?? 1, line - CONTEXT);
    const end = Math.min(around?.end ?? lines.length, line + Math.max(CONTEXT, span - 1));
    room -= end - start + 2;
    if (room < 0 || ++count > MAX_PLACES) break;
    shown.push({ start, end });
    // The line of the name, since a function's first line may be an annotation.
    const head = outline?.definitions.find((each) => each === around)?.line ?? around?.start ?? start;
    if (head < start) shown.push({ start: head, end: head });
  }
  const order = (range: LineRange) => shown.findIndex(({ start }) => covers(range, start));
  return mergeRanges(shown)
    .sort((a, b) => order(a) - order(b))
    .map(({ start, end }) => ({
      startLine: start,
      lines: lines
        .slice(start - 1, end)
        .map((line) => (line.length > MAX_LINE_LENGTH ? `${line.slice(0, MAX_LINE_LENGTH)}…` : line)),
    }));
}

/** Why a file is on the map, in words and in its own lines. */
export function explain(candidate: Candidate, links: Link[]) {
  const telling = mostTellingFirst(links);
  const [first] = telling;
  const second = telling.find(
    ({ term, signal, reason, slight }) =>
      (!slight || first?.slight) &&
      reason !== first?.reason &&
      (term ? term !== first?.term : signal !== first?.signal),
  );
  return {
    reason: [first?.reason, second?.reason].filter(Boolean).join('; '),
    causes: [...new Set(telling.slice(0, MAX_CAUSES).flatMap(({ causes = [] }) => causes))].slice(0, MAX_CAUSES),
    excerpts: excerptsOf(candidate, telling),
  };
}
