import { posix } from 'node:path';
import { runInNewContext } from 'node:vm';
import type { Match } from '../repo/snapshot.ts';
import { decodeText, splitLines } from '../repo/text/text.ts';
import { locator } from './locate.ts';
import { DependencyError, type Files } from './locked.ts';
import { lockedPaths } from './mounts.ts';
import { type DependencyOptions, packageSources } from './sources.ts';

const MAX_NAMES = 5000;
const MAX_MATCHES = 2000;
const MAX_MATCH_CHARACTERS = 1024 * 1024;
const MAX_SEARCHED_CHARACTERS = 64 * 1024 * 1024;
const SEARCH_MS = 3000;

const clean = (path: string) => posix.normalize(path).replace(/\/$/, '');
const isAt = (path: string, place: string) => `${path}/`.startsWith(`${place}/`);

async function textOf(read: ReturnType<Files['get']>): Promise<string | undefined> {
  const bytes = await read?.();
  return bytes && decodeText(bytes)?.text;
}

function matcher(pattern: string, regex: boolean): (line: string) => boolean {
  if (!regex) return (line) => line.includes(pattern);
  try {
    const expression = new RegExp(pattern.replace(/^\(\?i\)/, ''), pattern.startsWith('(?i)') ? 'i' : '');
    return (line) => expression.test(line);
  } catch (cause) {
    throw new DependencyError('the pattern is no regular expression that JavaScript can read.', { cause });
  }
}

function matchesIn(texts: Map<string, string>, matches: (line: string) => boolean): { matches: Match[]; cut: boolean } {
  const found: Match[] = [];
  let characters = 0;
  for (const [path, whole] of texts) {
    for (const [index, text] of splitLines(whole).entries()) {
      if (!matches(text)) continue;
      if (found.length >= MAX_MATCHES || characters > MAX_MATCH_CHARACTERS) return { matches: found, cut: true };
      found.push({ path, line: index + 1, text });
      characters += text.length;
    }
  }
  return { matches: found, cut: false };
}

export function openReader(options: DependencyOptions) {
  const locate = locator(options.change);
  const sourceOf = packageSources(options);

  /** The files at or below a path, by their whole paths. Above the packages, the folders of those that are locked. */
  async function contents(path: string): Promise<{ files: Files; packages: string[] }> {
    const located = await locate(path);
    if (!located) return { files: new Map(), packages: [] };
    const { root, rest, folder, mounts } = located;
    let failure: unknown;
    for (const { locked, prefix } of mounts) {
      const source = await sourceOf(locked, folder).catch((error: unknown) => {
        failure ??= error;
        return [];
      });
      const files = [...source].map(([name, read]) => [root + prefix + name, read] as const);
      const below = files.filter(([name]) => isAt(name, path)).sort(([a], [b]) => (a < b ? -1 : 1));
      if (below.length > 0) return { files: new Map(below), packages: [] };
    }
    if (failure) throw failure;
    const packages = lockedPaths(located.packages).flatMap((name) => (isAt(root + name, path) ? root + name : []));
    if (mounts.length === 0 && packages.length === 0 && rest)
      throw new DependencyError(`no locked package has this path. List ${root} to see those that are locked.`);
    return { files: new Map(), packages };
  }

  return {
    read: async (path: string) => textOf((await contents(clean(path))).files.get(clean(path))),

    async list(given: string) {
      const folder = clean(given);
      const { files, packages } = await contents(folder);
      const inner = (path: string) => path.slice(folder.length + 1);
      const names = [...files.keys()].map((path) => inner(path).replace(/\/.*/s, '/'));
      return [...new Set([...packages.map(inner), ...names])].filter(Boolean).sort().slice(0, MAX_NAMES);
    },

    async search({ pattern, regex, path }: { pattern: string; regex: boolean; path: string }) {
      const matches = matcher(pattern, regex);
      const { files, packages } = await contents(clean(path));
      if (packages.length > 0) throw new DependencyError(`a search takes one package, such as ${packages[0]}.`);
      const texts = new Map<string, string>();
      let room = MAX_SEARCHED_CHARACTERS;
      for (const [name, read] of files) {
        const text = room > 0 ? ((await textOf(read)) ?? '') : '';
        room -= text.length;
        if (regex || text.includes(pattern)) texts.set(name, text);
      }
      try {
        // Only a context's time limit can stop a pattern that backtracks without end.
        const search = () => matchesIn(texts, matches);
        const found: ReturnType<typeof search> = runInNewContext('search()', { search }, { timeout: SEARCH_MS });
        return { ...found, cut: found.cut || room <= 0 };
      } catch (cause) {
        throw new DependencyError('the search took too long. Use a simpler pattern or a smaller folder.', { cause });
      }
    },
  };
}
