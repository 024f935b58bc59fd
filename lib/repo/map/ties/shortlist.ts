import { posix } from 'node:path';
import type { Snapshot } from '../../snapshot.ts';
import { languageOf } from '../../syntax/languages.ts';
import { breaksUsers, type Edit } from '../edits.ts';
import type { Mentions } from '../mentions.ts';
import { refersTo } from '../modules.ts';
import { isSource, spellingOf, stemOf } from '../names.ts';
import { isDefault } from '../resolve/resolve.ts';
import { mayDefine, readSources, type Source } from '../resolve/source.ts';
import type { Needed } from './definition-ties.ts';
import { type Changed, CONSTRUCTOR } from './user-ties.ts';

const USERS = { files: 60, characters: 700_000 };
const HOMES = { files: 200, characters: 500_000 };
const OWN_CHARACTERS = 600_000;
/** The definition of a name in more files than this is looked for only where an import or the package leads. */
export const RARE = 30;

const soughtName = ({ definition: { name, parent } }: Changed) => (CONSTRUCTOR.test(name) && parent) || name;

const best = (scores: Map<string, number>, count: number) =>
  [...scores]
    .sort(([a, first], [b, second]) => second - first || (a < b ? -1 : 1))
    .slice(0, count)
    .map(([path]) => path);

/** However common a name, a file that also names its type or its file, or lies beside it, probably means this one. */
function likelyUsers(changed: Changed[], edits: Edit[], mentions: Mentions): string[] {
  const scores = new Map<string, number>();
  const add = (term: string, home: string, weight: number, hints: (string | undefined)[]) => {
    const paths = [...(mentions.get(term)?.keys() ?? [])].filter((path) => languageOf(path) === languageOf(home));
    const odds = paths.map(
      (path) =>
        (hints.some((hint) => mentions.get(hint ?? '')?.has(path)) ? 20 : 1) *
        (posix.dirname(path) === posix.dirname(home) ? 3 : 1) *
        (isSource(path) ? 1 : 0.1),
    );
    const total = odds.reduce((sum, each) => sum + each, 0);
    for (const [at, path] of paths.entries())
      scores.set(path, (scores.get(path) ?? 0) + (weight * (odds[at] ?? 0)) / total);
  };
  for (const each of changed) {
    const { home, definition } = each;
    const weight = breaksUsers(definition) ? 20 : definition.change === 'body' ? 2 : 0.3;
    if (!definition.exported && !/^(python|go|cpp)$/.test(home.language)) continue;
    add(soughtName(each), home.path, weight, [stemOf(home.path), definition.parent]);
    if (home.language === 'javascript' && isDefault(home, soughtName(each)))
      add(stemOf(home.path), home.path, weight, []);
  }
  for (const { file } of edits)
    if (/^(deleted|renamed)$/.test(file.status)) add(stemOf(file.oldPath), file.oldPath, 20, []);
  return best(scores, USERS.files);
}

function likelyHomes(needed: Needed[], mentions: Mentions): string[] {
  const scores = new Map<string, number>();
  const imported = new Map<string, boolean>();
  const imports = (user: Source, path: string) => {
    const key = `${user.path}\0${path}`;
    if (!imported.has(key))
      imported.set(
        key,
        user.outline.imports.some((entry) => refersTo(user.path, entry, path)),
      );
    return imported.get(key);
  };
  for (const { name, user, uses } of needed) {
    const paths = [...(mentions.get(name)?.keys() ?? [])].filter(
      (path) => languageOf(path) === user.language && isSource(path),
    );
    if (paths.length > RARE * 5) continue;
    for (const path of paths) {
      const likely =
        imports(user, path) || spellingOf(stemOf(path)) === spellingOf(name) || user.uses.has(stemOf(path));
      const near = posix.dirname(path) === posix.dirname(user.path);
      if (!likely && !near && paths.length > RARE) continue;
      scores.set(
        path,
        (scores.get(path) ?? 0) + ((likely ? 10 : near ? 2 : 1) * (uses[0]?.call ? 3 : 1)) / paths.length,
      );
    }
  }
  return best(scores, HOMES.files);
}

/** The numbers of the lines that hold one of these words, and pass `test` for it. */
function linesWith(lines: string[], words: Set<string>, test = (_line: string, _word: string) => true): number[] {
  const wordsIn = (line: string) => line.slice(0, 1000).match(/[\p{L}\p{N}_$]+/gu) ?? [];
  return lines.flatMap((line, at) => (wordsIn(line).some((word) => words.has(word) && test(line, word)) ? at + 1 : []));
}

/** Parses the files that may use what changed, and those that may only define what the changed lines need. */
export async function readShortlist(
  head: Snapshot,
  { edits, changed, needed, assigned }: { edits: Edit[]; changed: Changed[]; needed: Needed[]; assigned: string[] },
  mentions: Mentions,
): Promise<{ users: Source[]; homes: Source[] }> {
  const sought = new Set(changed.filter(({ definition }) => definition.change !== 'holder').map(soughtName));
  const stems = new Set(edits.map(({ file }) => stemOf(file.oldPath)));
  const names = new Set(needed.map(({ name }) => name));
  const focusOnUses = (more: string[]) => (_: string, lines: string[]) => {
    // An import may give a symbol another name.
    const aliases = lines.flatMap((line) => {
      const words = /\b(import|require|as)\b/.test(line) ? (line.slice(0, 400).match(/[\w$]+/g) ?? []) : [];
      const alias = /(?:\bas|^import|^const) ([\w$]+)/.exec(line)?.[1];
      return alias && words.some((word) => sought.has(word) || stems.has(word)) ? alias : [];
    });
    return [...linesWith(lines, new Set([...sought, ...aliases, ...more])), ...linesWith(lines, names, mayDefine)];
  };
  const edited = edits.flatMap(({ file }) => (languageOf(file.path) && file.status !== 'added' ? file.path : []));
  const users = [
    ...(await readSources(head, edited, OWN_CHARACTERS, focusOnUses(assigned))),
    ...(await readSources(head, likelyUsers(changed, edits, mentions), USERS.characters, focusOnUses([]))),
  ];
  const read = new Set(users.map(({ path }) => path));
  const unread = likelyHomes(needed, mentions).filter((path) => !read.has(path));
  const homes = await readSources(head, unread, HOMES.characters, (path, lines) => {
    const defining = [...names].flatMap(
      (name) =>
        mentions
          .get(name)
          ?.get(path)
          ?.filter((line) => mayDefine(lines[line - 1] ?? '', name)) ?? [],
    );
    return defining.length > 0 ? defining : undefined;
  });
  return { users, homes };
}
