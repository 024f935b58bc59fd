import { identifiersIn, isSource } from '../repo/map/names.ts';
import { outline } from '../repo/syntax/outline.ts';
import { atMost, clip, fitting, inline, numberedLine, sections, tag } from '../review/prompts/layout.ts';
import type { Ground } from './ground.ts';

const FILES = 8;
const LINES_OF_A_FILE = 8;
const CHARACTERS = 5000;

async function exportsOf(path: string, lines: string[]) {
  return (await outline(path, lines.join('\n')))?.definitions.filter(({ exported }) => exported) ?? [];
}

/** The map around one file: the declarations that it relies on, the lines that rely on it, and its tests. */
export async function neighbours(ground: Ground, path: string, lines: string[]): Promise<string> {
  const importers = ground.importers.get(path) ?? [];
  const hottest = (paths: string[]) => paths.toSorted((a, b) => ground.heatOf(b) - ground.heatOf(a)).slice(0, FILES);
  const [used, users] = [hottest(ground.imports.get(path) ?? []), hottest(importers.filter(isSource))];
  await ground.snapshot.readMany([...used, ...users]);

  const show = async (name: string, others: string[], pick: (other: string, text: string[]) => Promise<number[]>) => {
    const shown = others.map(async (other) => {
      const text = (await ground.sources.lines('head', other)) ?? [];
      const picked = [...new Set(await pick(other, text))].slice(0, LINES_OF_A_FILE);
      const rows = picked.map((line) => numberedLine(line, clip(text[line - 1] ?? '', 200)));
      return tag(name, rows, { path: other });
    });
    return fitting(await Promise.all(shown), CHARACTERS);
  };
  const mentioned = new Set(lines.flatMap(identifiersIn));
  const offered = new Set((await exportsOf(path, lines)).map(({ name }) => name));
  return sections(
    ...(await show('uses', used, async (other, text) =>
      (await exportsOf(other, text)).filter(({ name }) => mentioned.has(name)).map(({ line }) => line),
    )),
    ...(await show('used_by', users, async (_, text) =>
      text.flatMap((line, index) => (identifiersIn(line).some((name) => offered.has(name)) ? index + 1 : [])),
    )),
    tag('imported_by_tests', atMost(importers.filter((other) => !isSource(other)).map(inline), FILES)),
  );
}
