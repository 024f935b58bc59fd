import { posix } from 'node:path';
import { rowsOf } from '../hunks.ts';
import type { Snapshot } from '../snapshot.ts';
import { languageOf } from '../syntax/languages.ts';
import { definitionTies, type Needed, neededBy } from './definition-ties.ts';
import { breaksUsers, type Edit } from './edits.ts';
import { readGateways } from './gateways.ts';
import type { Mentions } from './mentions.ts';
import { refersTo } from './modules.ts';
import { isSource, pushTo, spellingOf, stemOf } from './names.ts';
import { type Context, isDefault } from './resolve.ts';
import { mayDefine, readSources, type Source } from './source.ts';
import type { Tie } from './tie.ts';
import { type Changed, CONSTRUCTOR, strandedTies, userTies } from './user-ties.ts';

const USERS = { files: 60, characters: 700_000 };
const HOMES = { files: 200, characters: 500_000 };
const OWN_CHARACTERS = 600_000;
const MAX_SYMBOLS = 200;
const MAX_NEEDED = 400;
/** The definition of a name in more files than this is looked for only where an import or the package leads. */
const RARE = 30;

const soughtName = ({ definition: { name, parent } }: Changed) => (CONSTRUCTOR.test(name) && parent) || name;

function changedIn(edits: Edit[]): Changed[] {
  const all = edits.flatMap((edit) =>
    edit.symbols.flatMap((definition) => {
      const home = definition.change === 'removed' ? edit.before : edit.after;
      return home ? [{ home, definition, edit }] : [];
    }),
  );
  const added = all.filter(({ definition }) => definition.change === 'added');
  // Its users lose nothing if it moved within their reach, or if its file now passes it on.
  const moved = ({ home, edit, definition: { name, parent, change } }: Changed) =>
    change === 'removed' &&
    ((!parent && edit.after?.bindings.has(name)) ||
      added.some(
        (other) =>
          other.definition.name === name &&
          other.definition.parent === parent &&
          (home.language === 'go'
            ? posix.dirname(home.path) === posix.dirname(other.home.path)
            : /^(cpp|c-sharp|ruby)$/.test(home.language)),
      ));
  const urgency = ({ definition }: Changed) => (breaksUsers(definition) ? 0 : definition.change === 'body' ? 1 : 2);
  return all
    .filter((each) => !moved(each))
    .sort((a, b) => urgency(a) - urgency(b))
    .slice(0, MAX_SYMBOLS);
}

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

/** The numbers of the lines that hold one of these words. */
const linesWith = (lines: string[], words: Set<string>) =>
  lines.flatMap((line, at) =>
    line
      .slice(0, 1000)
      .match(/[\p{L}\p{N}_$]+/gu)
      ?.some((word) => words.has(word))
      ? at + 1
      : [],
  );

/**
 * The resolved uses of what changed, and the definitions of what the changed lines use, outside the diff. They follow
 * from the two trees alone. `mentions` covers the unchanged files that may be shown.
 */
export async function findTies(head: Snapshot, edits: Edit[], mentions: Mentions): Promise<Tie[]> {
  const changed = changedIn(edits);
  const spread = (name: string) => mentions.get(name)?.size ?? 0;
  const needed = edits
    .flatMap(neededBy)
    .sort((a, b) => Number(b.uses[0]?.call) - Number(a.uses[0]?.call))
    .slice(0, MAX_NEEDED);
  const sought = new Set(changed.filter(({ definition }) => definition.change !== 'holder').map(soughtName));
  const stems = new Set(edits.map(({ file }) => stemOf(file.oldPath)));
  const focus = (_: string, lines: string[]) => {
    // An import may give a symbol another name.
    const aliases = lines.flatMap((line) => {
      const words = /\b(import|require|as)\b/.test(line) ? (line.slice(0, 400).match(/[\w$]+/g) ?? []) : [];
      const alias = /(?:\bas|^import|^const) ([\w$]+)/.exec(line)?.[1];
      return alias && words.some((word) => sought.has(word) || stems.has(word)) ? alias : [];
    });
    return linesWith(lines, new Set([...sought, ...aliases]));
  };
  const edited = edits.flatMap(({ file }) => (languageOf(file.path) && file.status !== 'added' ? file.path : []));
  const users = [
    ...(await readSources(head, edited, OWN_CHARACTERS, focus)),
    ...(await readSources(head, likelyUsers(changed, edits, mentions), USERS.characters, focus)),
  ];
  const read = new Set(users.map(({ path }) => path));
  const unread = likelyHomes(needed, mentions).filter((path) => !read.has(path));
  const homes = await readSources(head, unread, HOMES.characters, (path, lines) =>
    needed.some(({ name }) =>
      mentions
        .get(name)
        ?.get(path)
        ?.some((line) => mayDefine(lines[line - 1] ?? '', name)),
    )
      ? []
      : undefined,
  );
  const sources = [...users, ...homes];

  const definers = new Map<string, Source[]>();
  const owners = new Map<string, Set<string | undefined>>();
  for (const source of [...sources, ...changed.map(({ home }) => home)].filter(
    (each, at, all) => all.indexOf(each) === at,
  )) {
    for (const { name, parent } of isSource(source.path) ? source.outline.definitions : []) {
      owners.set(name, (owners.get(name) ?? new Set()).add(parent));
      if (sources.includes(source) && definers.get(name)?.at(-1) !== source) pushTo(definers, name, source);
    }
  }
  const supplying = needed.flatMap(({ name }) => definers.get(name) ?? []);
  const context: Context = {
    reaches: await readGateways(
      head,
      [...changed.map(({ home }) => home), ...supplying].map(({ path }) => path),
      sources,
    ),
    isSole: (name) => owners.get(name)?.size === 1 && spread(name) <= RARE,
  };
  const ties = [
    ...users.flatMap((user) => [
      ...edits.flatMap((edit) => strandedTies(user, edit)),
      ...changed.flatMap((each) => userTies(user, each, context)),
    ]),
    ...needed.flatMap((each) =>
      (definers.get(each.name) ?? []).flatMap((home) => definitionTies(home, each, spread(each.name), context)),
    ),
  ];
  const inDiff = new Map(
    edits.map(({ file }) => [
      file.path,
      new Set(file.hunks.flatMap(rowsOf).flatMap(({ mark, newLine }) => (mark === '+' ? newLine : []))),
    ]),
  );
  return ties.filter(({ source, start, end }) => {
    const added = inDiff.get(source.path);
    return !added || !source.lines.slice(start - 1, end).some((_, at) => added.has(start + at));
  });
}
