import { posix } from 'node:path';
import { pushTo } from '../../repo/push-to.ts';
import type { Snapshot } from '../../repo/snapshot.ts';

const MAX_BYTES = 32 * 1024 * 1024;
const IMPORT_LINES = [
  String.raw`\b(from|import|require)\s*\(?\s*['"]`,
  String.raw`^\s*(from\s+\S+\s+)?import\s`,
  String.raw`^\s*([\w.]+\s+)?"[\w./~-]+"\s*(//.*)?$`,
];
const SOURCES = ['js', 'jsx', 'mjs', 'cjs', 'ts', 'tsx', 'mts', 'cts', 'vue', 'svelte', 'py', 'go'];

const withoutExtension = (path: string) => path.replace(/\.([cm]?[jt]sx?|vue|svelte|json|pyi?)$/, '');

/** What a line imports: the path, where the line gives one, and otherwise the last part of the name. */
function importedBy(path: string, line: string): string[] {
  if (path.endsWith('.py')) return (line.match(/\w+/g) ?? []).map((name) => `py ${name}`);
  const name = /(?:(?:from|import|require)\s*\(?\s*|^\s*(?:import )?(?:[\w.]+\s+)?)['"]([^'"]+)['"]/.exec(line)?.[1];
  if (!name) return [];
  if (path.endsWith('.go')) return [`go ${posix.basename(name.replace(/\/v\d+$/, ''))}`];
  if (!name.startsWith('.')) return [`js ${posix.basename(withoutExtension(name))}`];
  return [`path ${withoutExtension(posix.join(posix.dirname(path), name)).replace(/\/$/, '')}`];
}

/** All that an import of this file may say. */
function namesOf(path: string): string[] {
  const [folder, stem] = [posix.dirname(path), posix.basename(withoutExtension(path))];
  if (path.endsWith('.go')) return path.endsWith('_test.go') ? [] : [`go ${posix.basename(folder)}`, `in ${folder}`];
  if (/\.pyi?$/.test(path)) return [`py ${stem === '__init__' ? posix.basename(folder) : stem}`];
  const entries = stem === 'index' ? [folder, folder.replace(/\/(src|lib)$/, '').replace(/^(src|lib)$/, '.')] : [];
  return [withoutExtension(path), ...entries].flatMap((each) => [`path ${each}`, `js ${posix.basename(each)}`]);
}

/** What a test is about by its name or its place, whether or not it imports it. */
function testedBy(path: string): string[] {
  if (path.endsWith('_test.go')) return [`in ${posix.dirname(path)}`];
  const stem = posix.basename(withoutExtension(path));
  const subject = stem.replace(/^test_|[._-](test|spec)$/, '');
  return subject === stem ? [] : [`${path.endsWith('.py') ? 'py' : 'js'} ${subject}`];
}

/** These paths and the files that depend on them, nearest first. It goes by names, so it errs towards too many. */
export async function withDependents(snapshot: Snapshot, paths: string[], signal?: AbortSignal): Promise<string[]> {
  const { matches } = await snapshot.search([IMPORT_LINES.join('|')], {
    regex: true,
    paths: [...SOURCES.map((extension) => `:(top)*.${extension}`), ':(top,exclude)*node_modules/*'],
    maxBytes: MAX_BYTES,
    signal,
  });
  const users = new Map<string, string[]>();
  const note = (path: string, names: string[]) => {
    for (const name of names) pushTo(users, name, path);
  };
  for (const path of (await snapshot.entries()).keys()) note(path, testedBy(path));
  for (const { path, text } of matches) note(path, importedBy(path, text.slice(0, 500)));

  const reached = new Set(paths);
  for (const path of reached) {
    for (const name of namesOf(path)) {
      for (const user of users.get(name) ?? []) reached.add(user);
      users.delete(name);
    }
  }
  return [...reached];
}
