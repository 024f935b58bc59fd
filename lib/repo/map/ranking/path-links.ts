import { posix } from 'node:path';
import { isProse, isTest } from '../../paths/file-kinds.ts';
import { foldersAbove } from '../../paths/folders.ts';
import { pushTo } from '../../push-to.ts';
import { languageOf } from '../../syntax/languages.ts';
import type { Edit } from '../edits.ts';
import { refersTo } from '../modules.ts';
import { identifiersIn, isSource, spellingOf, stemOf, wordsOf } from '../names.ts';
import type { Link } from './link.ts';
import { rarity } from './mention-links.ts';

const MAX_NAMESAKES = 40;
const MAX_IMPORTS = 200;

/** The unchanged files, by what their paths say. */
interface Listing {
  bySpelling: Map<string, string[]>;
  byWord: Map<string, string[]>;
  byFolder: Map<string, string[]>;
}

function listingOf(paths: Iterable<string>): Listing {
  const listing: Listing = { bySpelling: new Map(), byWord: new Map(), byFolder: new Map() };
  for (const path of paths) {
    const words = wordsOf(stemOf(path));
    pushTo(listing.bySpelling, words.join(''), path);
    if (!isSource(path)) continue;
    for (const word of new Set(words)) pushTo(listing.byWord, word, path);
    pushTo(listing.byFolder, posix.dirname(path), path);
  }
  listing.bySpelling.delete('');
  return listing;
}

function twinLinks({ file }: Edit, { bySpelling }: Listing): Link[] {
  const twins = bySpelling.get(spellingOf(stemOf(file.path))) ?? [];
  const folders = new Set(posix.dirname(file.path).split('/'));
  const closeness = twins.map(
    (path) =>
      4 **
      posix
        .dirname(path)
        .split('/')
        .reduce((sum, part) => sum + (folders.has(part) ? 1 : -0.5), 0),
  );
  const closest = closeness.reduce((best, each) => Math.max(best, each), 0);
  return twins.map((path, index) => {
    const [tests, tested] = [isTest(path) && isSource(file.path), isTest(file.path) && isSource(path)];
    const strength = ((closeness[index] ?? 0) / closest) * Math.sqrt(rarity(twins.length / 2));
    const sure = closeness[index] === closest && languageOf(path) === languageOf(file.path);
    const relation = sure && tests ? 'tests' : sure && tested ? 'is tested by' : 'is named like';
    const reason = `${relation} ${file.path}`;
    return { path, slight: strength < 0.5, signal: tested ? 'tested' : 'twin', strength, reason, causes: [file.path] };
  });
}

function importLinks(
  { file, outline }: Edit,
  { bySpelling, byFolder }: Listing,
  used: Set<string>,
  unknown: Set<string>,
): Link[] {
  const imports = outline?.imports.slice(0, MAX_IMPORTS) ?? [];
  return imports.flatMap((entry) => {
    const parts = entry.source.split(/[/.:\\]+/);
    const candidates =
      languageOf(file.path) === 'go'
        ? parts.flatMap((_, index) => byFolder.get(parts.slice(index).join('/')) ?? [])
        : [...parts.slice(-3), ...entry.names].flatMap((part) => bySpelling.get(spellingOf(part)) ?? []);
    const targets = [...new Set(candidates)].filter((path) => refersTo(file.path, entry, path));
    const name = entry.names.find((each) => used.has(each));
    const missing = entry.names.find((each) => unknown.has(each));
    return targets.map((path): Link => {
      const link = { path, causes: [file.path] };
      const strength = rarity(targets.length) * (isSource(file.path) ? 1 : 0.5);
      if (missing)
        return {
          ...link,
          signal: 'lacks',
          strength,
          reason: `does not mention ${missing}, which ${file.path} imports from it`,
        };
      return name
        ? { ...link, signal: 'supplies', strength, term: name, reason: `supplies ${name}, which the changed lines use` }
        : {
            ...link,
            signal: 'imported',
            strength: strength * rarity(imports.length),
            reason: `is imported by ${file.path}`,
          };
    });
  });
}

/** Files whose own name stands in these lines, as `config.ts` does in `config.load()`. */
function namedLinks(names: Iterable<string>, { file }: Edit, { bySpelling }: Listing, signal: Link['signal']): Link[] {
  const share = isSource(file.path) ? 1 : 0.5;
  const link = { signal, reason: `is named in the changed code of ${file.path}`, causes: [file.path] };
  return [...new Set([...names].map(spellingOf))].flatMap((spelling) => {
    const paths = bySpelling.get(spelling) ?? [];
    const sources = paths.filter(isSource);
    return paths.length > MAX_NAMESAKES
      ? []
      : sources.map((path) => ({ ...link, path, strength: share * rarity(sources.length) }));
  });
}

function wordLinks(words: Iterable<string>, { byWord }: Listing, signal: Link['signal'], share: number): Link[] {
  return [...new Set(words)].flatMap((word) => {
    const paths = byWord.get(word) ?? [];
    if (paths.length > MAX_NAMESAKES) return [];
    return paths.map((path) => ({ path, signal, strength: share * rarity(paths.length) }));
  });
}

/** Ties that show in paths: tests, imports of the changed files, files named in the changed lines, neighbours. */
export function pathLinks(edits: Edit[], unchanged: Iterable<string>, unknown: Set<string>): Link[] {
  const listing = listingOf(unchanged);
  return edits.flatMap((edit) => {
    const { path: cause } = edit.file;
    if (isProse(cause)) return [];
    const share = isSource(cause) ? 1 : 0.5;
    const used = new Set([...edit.added, ...edit.removed].flatMap(identifiersIn));
    const novel = edit.added
      .map(identifiersIn)
      .filter((names) => names.some((name) => unknown.has(name)))
      .flat();
    const neighbours = listing.byFolder.get(posix.dirname(cause)) ?? [];
    return [
      ...twinLinks(edit, listing),
      ...importLinks(edit, listing, used, unknown),
      ...namedLinks(used, edit, listing, 'named'),
      ...namedLinks(novel, edit, listing, 'namedWithUnknown'),
      ...namedLinks(edit.nearby.flatMap(identifiersIn), edit, listing, 'namedNearby'),
      ...wordLinks(novel.filter((name) => unknown.has(name)).flatMap(wordsOf), listing, 'unknownTopic', share),
      ...wordLinks(wordsOf(stemOf(cause)), listing, 'similarName', share),
      ...wordLinks([...used].flatMap(wordsOf), listing, 'topic', share),
      ...neighbours
        .slice(0, 500)
        .map((path): Link => ({ path, signal: 'folder', strength: rarity(neighbours.length) })),
    ];
  });
}

/** How near a file lies to the nearest edit, and whether any edit is in its language. */
export function placeLinks(edits: Edit[], paths: Iterable<string>): Link[] {
  const folders = new Set(edits.flatMap(({ file }) => (isProse(file.path) ? [] : foldersAbove(file.path))));
  const kindOf = (path: string) => languageOf(path) ?? posix.extname(path);
  const kinds = new Set(edits.map(({ file }) => kindOf(file.path)));
  return [...paths].flatMap((path): Link[] => {
    const own = foldersAbove(path);
    return [
      { path, signal: 'near', strength: own.filter((folder) => folders.has(folder)).length / own.length },
      { path, signal: 'sameLanguage', strength: kinds.has(kindOf(path)) ? 1 : 0 },
    ];
  });
}
