import { linguistAttributes } from '../repo/attributes.ts';
import { isTest, skipByContent, skipByName } from '../repo/file-kinds.ts';
import { globMatcher } from '../repo/globs.ts';
import { readHistory } from '../repo/map/history.ts';
import { isSource, pushTo } from '../repo/map/names.ts';
import { type Snapshot, SYMLINK_MODE } from '../repo/snapshot.ts';
import type { Import } from '../repo/syntax/imports.ts';
import { importsIn, resolveImports } from './imports.ts';
import type { Hotspot, Todo } from './report.ts';
import { todosIn } from './todos.ts';

const FILES_AT_ONCE = 1000;
const RECENT_COMMITS = 500;
const BRANCH = /\b(?:if|elif|elsif|unless|for|foreach|while|case|when|catch|except|rescue|and|or)\b|&&|\|\|| \? /g;
const NOT_CODE =
  /\/\*[\s\S]{0,5000}?\*\/|"""[\s\S]{0,5000}?"""|(?:\/\/|# ).*|`(?:\\.|[^`\\]){0,9000}`|"[^"\n]{0,300}"|'[^'\n]{0,300}'/g;

/** What code alone knows of a commit. */
export interface Survey {
  /** The source files, hottest first. Tests, examples and generated or ignored files are left out. */
  files: Map<string, Hotspot & { oid: string }>;
  /** Every path that is neither ignored, generated nor vendored. */
  paths: string[];
  imports: Map<string, string[]>;
  /** Tests included. */
  importers: Map<string, string[]>;
  todos: Todo[];
}

async function ownPaths(snapshot: Snapshot, ignore: string[]): Promise<string[]> {
  const ignored = globMatcher(ignore);
  const entries = [...(await snapshot.entries())];
  const paths = entries.filter(([path, { mode }]) => mode !== SYMLINK_MODE && !ignored(path)).map(([path]) => path);
  const attributes = await linguistAttributes(snapshot, paths);
  return paths.filter((path) => !skipByName(path, attributes.get(path)));
}

export async function survey(snapshot: Snapshot, ignore: string[]): Promise<Survey> {
  const [paths, history] = await Promise.all([ownPaths(snapshot, ignore), readHistory(snapshot.repo, snapshot.id)]);
  const code = paths.filter((path) => isSource(path) || (isTest(path) && isSource(`a.${path.split('.').at(-1)}`)));
  const measured: Pick<Hotspot, 'path' | 'lines' | 'complexity'>[] = [];
  const statements = new Map<string, Import[]>();
  const todos: Todo[][] = [];
  for (let at = 0; at < code.length; at += FILES_AT_ONCE) {
    for (const [path, content] of await snapshot.readMany(code.slice(at, at + FILES_AT_ONCE))) {
      if (content.kind !== 'text' || !content.text.trim() || skipByContent(path, content.lines)) continue;
      statements.set(path, importsIn(path, content.text));
      if (!isSource(path)) continue;
      const complexity = content.text.replace(NOT_CODE, '').match(BRANCH)?.length ?? 0;
      measured.push({ path, lines: content.lines.length, complexity });
      todos.push(todosIn(path, content.lines));
    }
  }

  const imports = resolveImports(
    statements,
    measured.map(({ path }) => path),
  );
  const importers = new Map<string, string[]>();
  for (const [importer, targets] of imports) for (const target of targets) pushTo(importers, target, importer);
  const churn = new Map<string, number>();
  for (const path of history.slice(0, RECENT_COMMITS).flat()) churn.set(path, (churn.get(path) ?? 0) + 1);

  const entries = await snapshot.entries();
  const files = measured.map((file) => {
    const changes = churn.get(file.path) ?? 0;
    const dependants = importers.get(file.path)?.filter(isSource).length ?? 0;
    // A product, because a tangle that nobody touches costs as little as a plain file that changes daily.
    const heat = Math.sqrt((1 + changes) * (1 + file.complexity) * Math.log2(2 + dependants));
    return { ...file, changes, dependants, heat, oid: entries.get(file.path)?.oid ?? '' };
  });
  files.sort((a, b) => b.heat - a.heat || a.path.localeCompare(b.path));
  const hottest = files[0]?.heat ?? 1;
  for (const file of files) file.heat = Math.round((file.heat / hottest) * 1000) / 1000;
  return { files: new Map(files.map((file) => [file.path, file])), paths, imports, importers, todos: todos.flat() };
}
