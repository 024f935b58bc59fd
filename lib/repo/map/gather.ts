import type { Change } from '../change/change.ts';
import { linguistAttributes } from '../paths/attributes.ts';
import { skipByContent, skipByName } from '../paths/file-kinds.ts';
import { pushTo } from '../push-to.ts';
import type { Snapshot } from '../snapshot.ts';
import { languageOf } from '../syntax/languages.ts';
import { type Edit, readEdits } from './edits.ts';
import { findMentions, type Mentions } from './mentions.ts';
import { refersTo } from './modules.ts';
import { isSource, stemOf } from './names.ts';
import { historyLinks, readHistory } from './ranking/history-links.ts';
import { type Candidate, likenessLinks } from './ranking/likeness-links.ts';
import type { Link } from './ranking/link.ts';
import { mentionLinks, rarity, unknownNames } from './ranking/mention-links.ts';
import { pathLinks, placeLinks } from './ranking/path-links.ts';
import { scoreOf } from './ranking/score.ts';
import { readSources } from './resolve/source.ts';
import { termsOf } from './terms.ts';
import type { Tie } from './ties/tie.ts';
import { findTies } from './ties/ties.ts';

const SHORTLIST = { source: 30, other: 10 };
const PARSED_CHARACTERS = 150_000;

type Links = Map<string, Link[]>;

async function withoutGenerated(trusted: Snapshot, paths: string[]): Promise<string[]> {
  const attributes = await linguistAttributes(trusted, paths);
  return paths.filter((path) => !skipByName(path, attributes.get(path)));
}

/** One link for each symbol that ties a file to the change. */
function tieLinks(ties: Tie[], mentions: Mentions): Link[] {
  const distinct = new Map(ties.toReversed().map((tie) => [`${tie.signal} ${tie.term} ${tie.source.path}`, tie]));
  return [...distinct.values()].map(({ source: { path }, signal, term, reason, cause }) => {
    const strength = rarity(mentions.get(term)?.size ?? 1) ** (signal === 'defines' ? 0.5 : 1);
    return { path, signal, term, reason, strength, causes: [cause] };
  });
}

async function importerLinks(head: Snapshot, paths: string[], edits: Edit[], mentions: Mentions): Promise<Link[]> {
  const naming = paths.filter(
    (path) => languageOf(path) && edits.some(({ file }) => mentions.get(stemOf(file.oldPath))?.has(path)),
  );
  return (await readSources(head, naming, PARSED_CHARACTERS, () => [])).flatMap(({ path, outline }) =>
    edits.flatMap(({ file }): Link[] => {
      const entry = outline.imports.find((each) => refersTo(path, each, file.path));
      const reason = `${entry?.reexport ? 're-exports' : 'imports'} ${file.path}`;
      return entry ? [{ path, signal: 'imports', strength: 1, reason, causes: [file.path] }] : [];
    }),
  );
}

const isHabit = ({ signal, slight }: Link) => signal === 'together' && !slight;

async function readCandidates(head: Snapshot, paths: string[], links: Links): Promise<Candidate[]> {
  const contents = await head.readMany(paths);
  return paths.flatMap((path) => {
    const content = contents.get(path);
    if (content?.kind !== 'text') return [];
    if (!skipByContent(path, content.lines)) return [{ path, lines: content.lines }];
    // Nobody reads a generated file, but one that is usually rebuilt with these files may have been left stale.
    return links.get(path)?.some(isHabit) ? [{ path, lines: [] }] : [];
  });
}

async function searchFor({ files, head }: Change) {
  const edits = await readEdits(files);
  const terms = termsOf(edits);
  const texts = terms.map(({ text }) => text);
  return { edits, terms, mentions: await findMentions(head, texts) };
}

/** The resolved ties; links from search, paths and history for every file; and for the best, links from reading them. */
export async function gatherLinks(change: Change): Promise<{ paths: string[]; links: Links; ties: Tie[] }> {
  const [history, entries, { edits, terms, mentions }] = await Promise.all([
    readHistory(change.repo, change.tip),
    change.head.entries(),
    searchFor(change),
  ]);
  const changed = new Set(change.files.map(({ path }) => path));
  const plain = [...entries].flatMap(([path, { mode }]) => (mode.startsWith('100') && !changed.has(path) ? path : []));
  const unchanged = new Set(await withoutGenerated(change.trusted, plain));
  for (const files of mentions.values()) for (const path of files.keys()) if (!unchanged.has(path)) files.delete(path);
  const ties = await findTies(change.head, edits, mentions);

  const links: Links = new Map();
  const add = (found: Link[]) => {
    for (const link of found) if (unchanged.has(link.path)) pushTo(links, link.path, link);
  };
  add(tieLinks(ties, mentions));
  const tied = [...links.keys()];
  add(mentionLinks(terms, mentions, edits));
  add(pathLinks(edits, unchanged, unknownNames(terms, mentions, edits)));
  add(historyLinks(history, edits));
  for (const [path, own] of links) if (!own.some(({ reason }) => reason)) links.delete(path);
  add(placeLinks(edits, links.keys()));

  const ranked = [...links]
    .map(([path, own]) => ({ path, score: scoreOf(own) }))
    .sort((a, b) => b.score - a.score)
    .map(({ path }) => path);
  const shortlist = [
    ...ranked.filter(isSource).slice(0, SHORTLIST.source),
    ...ranked.filter((path) => !isSource(path)).slice(0, SHORTLIST.other),
  ];
  const candidates = await readCandidates(change.head, shortlist, links);
  add(await importerLinks(change.head, shortlist, edits, mentions));
  add(likenessLinks(candidates, edits));
  return { paths: [...new Set([...candidates.map(({ path }) => path), ...tied])], links, ties };
}
