import { posix } from 'node:path';
import { skipByName } from '../paths/file-kinds.ts';
import { pushTo } from '../push-to.ts';
import type { Match, Snapshot } from '../snapshot.ts';
import { type Definition, isCallable } from '../syntax/definitions.ts';
import { languageOf } from '../syntax/languages.ts';
import { type Outline, outline } from '../syntax/outline.ts';
import { refersTo } from './modules.ts';
import { isSource, spellingOf, stemOf } from './names.ts';
import { focusOn } from './resolve/focus.ts';
import { mayDefine } from './resolve/source.ts';

const MAX_FILES = 60;
const PARSED_CHARACTERS = 2_000_000;
const MAX_DEFINITIONS = 30;
const MAX_NEAR = 200;
const KEYWORDS = 'async class const def enum fn func function interface struct trait type void'.split(' ');

export interface SymbolPlaces {
  /** The most likely meant first. */
  definitions: (Match & { endLine: number; parent?: string })[];
  uses: Match[];
  /** There may be more than these. */
  cut: boolean;
}

export interface SymbolOptions {
  /** Files in which the name matters. What they define or import comes ahead of its namesakes. */
  near?: string[];
  signal?: AbortSignal;
}

/** A name so common that it floods the search is looked for again where a definition is likely. */
async function searchFor(snapshot: Snapshot, name: string, { near = [], signal }: SymbolOptions) {
  const first = await snapshot.search([name], { wholeWord: true, signal });
  if (!first.cut) return first;
  const paths = near.slice(0, MAX_NEAR).map((path) => `:(top,literal)${path}`);
  const declarations = KEYWORDS.map((keyword) => `${keyword} ${name}`);
  const more = await Promise.all([
    snapshot.search(declarations, { wholeWord: true, signal }),
    ...(paths.length > 0 ? [snapshot.search([name], { wholeWord: true, paths, signal })] : []),
  ]);
  const all = [first, ...more].flatMap(({ matches }) => matches);
  return { matches: [...new Map(all.map((match) => [`${match.line} ${match.path}`, match])).values()], cut: true };
}

const hasBody = ({ kind, signature }: Definition, { text }: Match) =>
  kind !== 'field' && !(isCallable(kind) && (signature.endsWith(';') || text.includes(`${signature};`)));

/**
 * Where a name is defined and used, comments and strings aside. In a file that is not parsed, every whole-word match
 * is a use. `Parser.parse` finds the definitions of `parse` in `Parser`, if there are any, and every use of `parse`.
 */
export async function findSymbol(
  snapshot: Snapshot,
  symbol: string,
  options: SymbolOptions = {},
): Promise<SymbolPlaces> {
  const [name, parent] = symbol
    .trim()
    .replace(/\(.*\)$/, '')
    .split(/\.|::|->|\\|(?<=\w)#/)
    .filter((part) => part !== 'prototype')
    .reverse();
  if (!name || /[\s\0]/.test(name)) return { definitions: [], uses: [], cut: false };
  const search = await searchFor(snapshot, name, options);
  const byPath = new Map<string, Match[]>();
  for (const match of search.matches) if (!skipByName(match.path)) pushTo(byPath, match.path, match);

  const near = new Set(options.near);
  const folders = new Set([...near].map((path) => posix.dirname(path)));
  const isNamed = (path: string) => spellingOf(stemOf(path)) === spellingOf(parent ?? name);
  const closeness = (path: string) =>
    (isSource(path) ? 16 : 0) +
    (near.has(path) ? 8 : 0) +
    (isNamed(path) ? 2 : 0) +
    (folders.has(posix.dirname(path)) ? 1 : 0);
  // What may define it is read first, so that a limit cuts uses rather than the definition.
  const urgency = (path: string, matches: Match[]) =>
    languageOf(path)
      ? closeness(path) + (near.has(path) || matches.some(({ text }) => mayDefine(text, name)) ? 32 : 1)
      : 0;
  const files = [...byPath]
    .map(([path, matches]) => ({ path, matches, urgency: urgency(path, matches) }))
    .sort((a, b) => b.urgency - a.urgency);
  const contents = await snapshot.readMany(
    files.slice(0, MAX_FILES).flatMap(({ path }) => (languageOf(path) ? path : [])),
  );

  const outlines = new Map<string, Outline>();
  let room = PARSED_CHARACTERS;
  for (const { path, matches } of files) {
    options.signal?.throwIfAborted();
    const content = contents.get(path);
    if (content?.kind !== 'text' || room < 0) continue;
    const text = focusOn(
      content.lines,
      matches.map(({ line }) => line),
    );
    room -= text.length;
    const found = await outline(path, text);
    if (found) outlines.set(path, found);
  }

  const imports = (user: string, home: string) =>
    outlines.get(user)?.imports.some((entry) => refersTo(user, entry, home));
  const all = files.flatMap(({ path, matches }) =>
    (outlines.get(path)?.definitions ?? []).flatMap((definition) => {
      const match = definition.name === name && matches.find(({ line }) => line === definition.line);
      if (!match) return [];
      const imported = [...near].some((user) => imports(user, path));
      return { match, definition, rank: closeness(path) + (hasBody(definition, match) ? 10 : 0) + (imported ? 4 : 0) };
    }),
  );
  const owned = all.filter(({ definition }) => parent && definition.parent === parent);
  const definitions = (owned.length > 0 ? owned : all).sort((a, b) => b.rank - a.rank);
  const home = definitions[0]?.match.path ?? '';
  const reach = (path: string) => (near.has(path) || path === home || imports(path, home) ? 1 : 0);
  const uses = files
    .sort((a, b) => reach(b.path) - reach(a.path))
    .flatMap(({ path, matches }) => {
      const used = outlines.get(path)?.uses.filter((use) => use.name === name);
      const lines = used && new Set(used.map(({ line }) => line));
      return matches.filter(({ line }) => lines?.has(line) ?? true);
    });
  return {
    definitions: definitions.slice(0, MAX_DEFINITIONS).map(({ match, definition: { end, parent: owner } }) => ({
      ...match,
      endLine: end,
      ...(owner ? { parent: owner } : {}),
    })),
    uses,
    cut: search.cut || definitions.length > MAX_DEFINITIONS,
  };
}
