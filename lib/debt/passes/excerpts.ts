import { identifiersIn } from '../../repo/map/names.ts';
import { outline } from '../../repo/syntax/outline.ts';
import type { LineRange } from '../../repo/syntax/parse.ts';
import { numbered, tag } from '../../review/passes/layout.ts';
import type { Item } from '../item.ts';
import type { Codebase } from '../survey/codebase.ts';

/** A longer file is shown only around the quotes. */
const WHOLE_FILE_LINES = 800;
const LINES_AROUND = 150;
const LINES_OF_A_DEFINITION = 100;
const LINES_OF_ALL_DEFINITIONS = 500;
const IMPORTS_SEARCHED = 30;

/** Stretches that touch are joined. */
function excerpt(path: string, lines: string[], ranges: LineRange[]): string {
  const stretches: LineRange[] = [];
  for (const { start, end } of ranges.toSorted((a, b) => a.start - b.start)) {
    const previous = stretches.at(-1);
    if (previous && start <= previous.end + 1) previous.end = Math.max(previous.end, end);
    else stretches.push({ start, end });
  }
  const shown = stretches.map(({ start, end }) => numbered(lines.slice(start - 1, end), start));
  return tag('file', shown.join('\n   ⋮\n'), { path, lines: lines.length });
}

/** What the claim puts in backticks, then what its quotes call. */
function namesIn({ title, body, evidence }: Item): Set<string> {
  const named = `${title} ${body}`.match(/`[^`]+`/g) ?? [];
  const called = evidence.flatMap(({ quote }) => quote.match(/[\w$]+(?=\()/g) ?? []);
  return new Set([...named, ...called].flatMap(identifiersIn));
}

/**
 * What a verifier needs to trace a claim with no tools: the code around its quotes, and the definitions that it names,
 * from those files and the ones that its own file imports.
 */
export async function codeBehind(
  { sources, imports }: Pick<Codebase, 'sources' | 'imports'>,
  claim: Item,
): Promise<string[]> {
  const quotes = claim.evidence.filter(({ source }) => !source);
  const imported = imports.get(claim.path)?.slice(0, IMPORTS_SEARCHED) ?? [];
  const names = namesIn(claim);
  const files = [];
  for (const path of new Set([...quotes.map((quote) => quote.path), ...imported])) {
    const lines = (await sources.lines('head', path)) ?? [];
    const reach = lines.length > WHOLE_FILE_LINES ? LINES_AROUND : lines.length;
    const ranges = quotes
      .filter((quote) => quote.path === path)
      .map(({ line }) => ({ start: Math.max(1, line - reach), end: line + reach }));
    files.push({ path, lines, ranges, definitions: (await outline(path, lines.join('\n')))?.definitions ?? [] });
  }

  let left = LINES_OF_ALL_DEFINITIONS;
  for (const name of names) {
    for (const { ranges, definitions } of files) {
      for (const { start, end: last } of definitions.filter((each) => each.name === name)) {
        const end = Math.min(last, start + LINES_OF_A_DEFINITION - 1);
        if (end - start >= left || ranges.some((shown) => shown.start <= start && end <= shown.end)) continue;
        ranges.push({ start, end });
        left -= end - start + 1;
      }
    }
  }
  return files.map(({ path, lines, ranges }) => excerpt(path, lines, ranges));
}
