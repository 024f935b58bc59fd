import { isSource } from '../../repo/map/names.ts';
import { type Outline, outline } from '../../repo/syntax/outline.ts';
import { atMost, clip, fitting, inline, numberedLine, sections, tag } from '../../review/passes/layout.ts';
import type { Codebase } from '../survey/codebase.ts';

const FILES = 8;
const LINES_OF_A_FILE = 24;
const LINES_OF_A_SIGNATURE = 8;
const USES_OF_A_FILE = 8;
const CHARACTERS = 6000;

const outlineOf = (path: string, lines: string[]) => outline(path, lines.join('\n'));

/** Top-level ones only: without types, a member such as `name` seems to be used everywhere. */
const exportsOf = (file: Outline | undefined) =>
  file?.definitions.filter(({ exported, parent }) => exported && !parent) ?? [];

/** The numbers of a declaration's lines, up to the one that closes its parameters. */
function signatureAt(line: number, lines: string[]): number[] {
  const rows = lines.slice(line - 1, line - 1 + LINES_OF_A_SIGNATURE);
  let open = 0;
  const last = rows.findIndex((row) => {
    open += row.split('(').length - row.split(')').length;
    return open <= 0;
  });
  return rows.slice(0, last + 1 || undefined).map((_, offset) => line + offset);
}

/** Calls say more than imports and type annotations, so they are taken first. */
const linesUsing = (file: Outline | undefined, names: Set<string>): number[] =>
  (file?.uses ?? [])
    .filter(({ name }) => names.has(name))
    .sort((a, b) => Number(b.call) - Number(a.call) || b.line - a.line)
    .slice(0, USES_OF_A_FILE)
    .map(({ line }) => line)
    .sort((a, b) => a - b);

/** The map around one file: the declarations that it relies on, the lines that rely on it, and its tests. */
export async function neighbours(codebase: Codebase, path: string, lines: string[]): Promise<string> {
  const importers = codebase.importers.get(path) ?? [];
  const hottest = (paths: string[]) =>
    paths.toSorted((a, b) => codebase.heatOf(b) - codebase.heatOf(a)).slice(0, FILES);
  const [used, users] = [hottest(codebase.imports.get(path) ?? []), hottest(importers.filter(isSource))];
  await codebase.snapshot.readMany([...used, ...users]);

  const show = async (name: string, others: string[], pick: (other: string, text: string[]) => Promise<number[]>) => {
    const shown = others.map(async (other) => {
      const text = (await codebase.sources.lines('head', other)) ?? [];
      const picked = [...new Set(await pick(other, text))].slice(0, LINES_OF_A_FILE);
      const rows = picked.map((line) => numberedLine(line, clip(text[line - 1] ?? '', 200)));
      return tag(name, rows, { path: other });
    });
    return fitting(await Promise.all(shown), CHARACTERS);
  };
  const own = await outlineOf(path, lines);
  const mentioned = new Set(own?.uses.map(({ name }) => name));
  const offered = new Set(exportsOf(own).map(({ name }) => name));
  return sections(
    ...(await show('uses', used, async (other, text) => {
      // Of overloads, the last is the implementation.
      const declared = new Map(exportsOf(await outlineOf(other, text)).map(({ name, line }) => [name, line]));
      return [...declared].flatMap(([name, line]) => (mentioned.has(name) ? signatureAt(line, text) : []));
    })),
    ...(await show('used_by', users, async (other, text) => linesUsing(await outlineOf(other, text), offered))),
    tag('imported_by_tests', atMost(importers.filter((other) => !isSource(other)).map(inline), FILES)),
  );
}
