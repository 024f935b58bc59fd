import type { Finding } from '../../findings/finding.ts';
import type { Hunk } from '../../repo/change/hunks.ts';
import type { LineRange } from '../../repo/syntax/parse.ts';

/** The part of a range that one hunk shows, which is where GitHub takes a comment. Undefined if no hunk shows any. */
export function withinDiff(hunks: Hunk[], side: Finding['side'], range: LineRange): LineRange | undefined {
  const overlaps = hunks.map((hunk) => {
    const [first, count] = side === 'LEFT' ? [hunk.oldStart, hunk.oldCount] : [hunk.newStart, hunk.newCount];
    return { start: Math.max(range.start, first), end: Math.min(range.end, first + count - 1) };
  });
  return overlaps.filter(({ start, end }) => start <= end).sort((a, b) => b.end - b.start - (a.end - a.start))[0];
}

const indentOf = (line: string) => /^[ \t]*/.exec(line)?.[0] ?? '';

/**
 * Models drop the indentation from a suggestion, whether or not their quote has it. This puts it back, and keeps an
 * outdent that is meant.
 */
export function reindent(suggestion: string, quote: string, actualFirstLine: string): string {
  const lines = suggestion.replace(/\r?\n$/, '').split(/\r?\n/);
  const [first = '', ...rest] = lines;
  const [wanted, given] = [indentOf(actualFirstLine), indentOf(first)];
  const lost = given === '' || given === indentOf(quote.replace(/^(\s*\n)+/, ''));
  if (!first.trim() || given.length >= wanted.length || !lost) return lines.join('\n');

  const missing = wanted.slice(given.length);
  const depths = rest.filter((line) => line.trim()).map((line) => indentOf(line).length);
  // Under a line that opens a block, one that would stand level with it has lost its indentation too.
  const opens = /[:{([]\s*$/.test(first) && depths[0] === wanted.length;
  const shifted = opens || depths.some((depth) => depth < wanted.length);
  return [missing + first, ...rest.map((line) => (shifted && line.trim() ? missing + line : line))].join('\n');
}
