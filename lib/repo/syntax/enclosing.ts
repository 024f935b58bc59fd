import { isCallable } from './definitions.ts';
import { type Outline, outline } from './outline.ts';
import { covers, type LineRange } from './parse.ts';

/** The innermost function around a line, or else the top-level declaration. A named function beats a callback in it. */
export function enclosingRange({ definitions, closures, statements }: Outline, line: number): LineRange | undefined {
  const around = definitions.filter((each) => covers(each, line));
  return (
    around.findLast(({ kind, start, end }) => isCallable(kind) && start < end) ??
    closures.findLast((closure) => covers(closure, line) && closure.start < closure.end) ??
    around.find(({ kind }) => kind !== 'module') ??
    // A namespace or an include guard spans the file, and says nothing about the line.
    statements.find(
      (statement) =>
        covers(statement, line) &&
        !definitions.some(({ start, end }) => start > statement.start && end < statement.end),
    )
  );
}

/** In order, with those that overlap or touch joined. */
export function mergeRanges(ranges: LineRange[]): LineRange[] {
  const merged: LineRange[] = [];
  for (const { start, end } of ranges.toSorted((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (last && start <= last.end + 1) last.end = Math.max(last.end, end);
    else merged.push({ start, end });
  }
  return merged;
}

/** The code around these lines, merged. Empty for plain text. */
export async function enclosingRanges(path: string, text: string, lines: number[]): Promise<LineRange[]> {
  const found = await outline(path, text);
  return found ? mergeRanges(lines.flatMap((line) => enclosingRange(found, line) ?? [])) : [];
}
