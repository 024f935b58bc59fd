import type { Finding } from '../../findings/finding.ts';
import type { Hunk } from '../../repo/hunks.ts';
import type { LineRange } from '../plan/pieces.ts';

/** The part of a range that one hunk shows, which is where GitHub takes a comment. Undefined if no hunk shows any. */
export function withinDiff(hunks: Hunk[], side: Finding['side'], range: LineRange): LineRange | undefined {
  const overlaps = hunks.map((hunk) => {
    const [first, count] = side === 'LEFT' ? [hunk.oldStart, hunk.oldCount] : [hunk.newStart, hunk.newCount];
    return { start: Math.max(range.start, first), end: Math.min(range.end, first + count - 1) };
  });
  return overlaps.filter(({ start, end }) => start <= end).sort((a, b) => b.end - b.start - (a.end - a.start))[0];
}

const indentOf = (line: string) => /^[ \t]*/.exec(line)?.[0] ?? '';

/** A model that drops the indentation from its quote drops it from its suggestion too. This puts it back. */
export function reindent(suggestion: string, quote: string, actualFirstLine: string): string {
  const lines = suggestion.replace(/\r?\n$/, '').split(/\r?\n/);
  const [first = '', ...rest] = lines;
  const wanted = indentOf(actualFirstLine);
  const given = indentOf(quote.replace(/^(\s*\n)+/, ''));
  if (!first.trim() || given.length >= wanted.length || indentOf(first) !== given) return lines.join('\n');

  const missing = wanted.slice(given.length);
  const shifted = rest.some((line) => line.trim() && indentOf(line).length < wanted.length);
  return [missing + first, ...rest.map((line) => (shifted && line.trim() ? missing + line : line))].join('\n');
}
