import { linguistAttributes } from '../attributes.ts';
import type { Change } from '../change.ts';
import { isProse, skipByContent, skipByName } from '../file-kinds.ts';
import { languageOf } from '../syntax/languages.ts';
import { outline } from '../syntax/outline.ts';
import { type Candidate, codeLinks } from './code-links.ts';
import { breaksUsers, type Edit, readEdits } from './edits.ts';
import { focusOn } from './focus.ts';
import { historyLinks, readHistory } from './history.ts';
import { likenessLinks } from './likeness-links.ts';
import type { Link } from './link.ts';
import { mentionLinks, unknownNames } from './mention-links.ts';
import { findMentions } from './mentions.ts';
import { isSource, pushTo } from './names.ts';
import { pathLinks, placeLinks } from './path-links.ts';
import { scoreOf } from './score.ts';
import { termsOf } from './terms.ts';

const SHORTLIST = { suspects: 12, source: 30, other: 10 };
const PARSED_CHARACTERS = 400_000;
const ATTRIBUTES_CHECKED = 1000;

type Links = Map<string, Link[]>;

/** Files that name a symbol whose users may be broken, or a file that is gone. They are read whatever their score. */
function suspectsAmong(paths: string[], links: Links, edits: Edit[]): string[] {
  const gone = new Set(
    edits.flatMap(({ file }) => (file.status === 'deleted' || file.status === 'renamed' ? file.path : [])),
  );
  const broken = new Set(edits.flatMap(({ symbols }) => symbols.filter(breaksUsers).map(({ name }) => name)));
  const suspicion = (path: string) =>
    (links.get(path) ?? []).reduce((most, { signal, strength, term = '', causes = [] }) => {
      const counts = broken.has(term) || (signal === 'stem' && causes.some((cause) => gone.has(cause)));
      return counts ? Math.max(most, strength * (isSource(path) ? 1 : 0.1)) : most;
    }, 0);
  return paths
    .filter((path) => languageOf(path))
    .map((path) => ({ path, suspicion: suspicion(path) }))
    .filter(({ suspicion }) => suspicion > 0)
    .sort((a, b) => b.suspicion - a.suspicion)
    .map(({ path }) => path);
}

async function shortlist(change: Change, links: Links, edits: Edit[]): Promise<string[]> {
  const ranked = [...links]
    .map(([path, own]) => ({ path, score: scoreOf(own) }))
    .sort((a, b) => b.score - a.score)
    .map(({ path }) => path);
  const groups = [
    [suspectsAmong(ranked, links, edits), SHORTLIST.suspects],
    [ranked.filter(isSource), SHORTLIST.source],
    [ranked.filter((path) => !isSource(path)), SHORTLIST.other],
  ] as const;
  const checked = groups.map(([paths, size]) => ({ paths: paths.slice(0, ATTRIBUTES_CHECKED), size }));
  const attributes = await linguistAttributes(
    change.trusted,
    checked.flatMap(({ paths }) => paths),
  );
  const wanted = (path: string) => !skipByName(path, attributes.get(path));
  return [...new Set(checked.flatMap(({ paths, size }) => paths.filter(wanted).slice(0, size)))];
}

/** Every place that names a changed symbol, and the first few for the rarer of the other terms. */
const linesToParse = (links: Link[]): number[] =>
  links.flatMap(({ signal, strength, lines = [] }) =>
    /^(broken|edited|qualified)$/.test(signal) ? lines.slice(0, 20) : lines.slice(0, strength > 0.05 ? 2 : 0),
  );

const isHabit = ({ signal, slight }: Link) => signal === 'together' && !slight;

async function readCandidates({ head, files }: Change, paths: string[], links: Links): Promise<Candidate[]> {
  const contents = await head.readMany(paths);
  const candidates: Candidate[] = [];
  // A document has no callers and no importers.
  let budget = files.every(({ path }) => isProse(path)) ? 0 : PARSED_CHARACTERS;
  for (const path of paths) {
    const content = contents.get(path);
    if (content?.kind !== 'text') continue;
    if (skipByContent(path, content.lines)) {
      // Nobody reads a generated file, but one that is usually rebuilt with these files may have been left stale.
      if (links.get(path)?.some(isHabit)) candidates.push({ path, lines: [], outline: undefined });
      continue;
    }
    const text = budget > 0 && languageOf(path) ? focusOn(content.lines, linesToParse(links.get(path) ?? [])) : '';
    const parsed = text ? await outline(path, text) : undefined;
    budget -= text.length;
    candidates.push({ path, lines: content.lines, outline: parsed });
  }
  return candidates;
}

async function searchFor({ files, head }: Change) {
  const edits = await readEdits(files);
  const terms = termsOf(edits);
  const texts = terms.map(({ text }) => text);
  return { edits, terms, mentions: await findMentions(head, texts) };
}

/** Links from search, paths and history for every file; then, for the best of those, links from reading them. */
export async function gatherLinks(change: Change): Promise<{ candidates: Candidate[]; links: Links }> {
  const [history, entries, { edits, terms, mentions }] = await Promise.all([
    readHistory(change.repo, change.tip),
    change.head.entries(),
    searchFor(change),
  ]);
  const changed = new Set(change.files.map(({ path }) => path));
  const unchanged = new Set<string>();
  for (const [path, { mode }] of entries) {
    if (mode.startsWith('100') && !changed.has(path) && !skipByName(path)) unchanged.add(path);
  }

  for (const files of mentions.values()) for (const path of files.keys()) if (!unchanged.has(path)) files.delete(path);

  const links: Links = new Map();
  const add = (found: Link[]) => {
    for (const link of found) if (unchanged.has(link.path)) pushTo(links, link.path, link);
  };
  add(mentionLinks(terms, mentions, edits));
  add(pathLinks(edits, unchanged, unknownNames(terms, mentions, edits)));
  add(historyLinks(history, edits));
  for (const [path, own] of links) if (!own.some(({ reason }) => reason)) links.delete(path);
  add(placeLinks(edits, links.keys()));

  const candidates = await readCandidates(change, await shortlist(change, links, edits), links);
  const termsByText = new Map(terms.map((term) => [term.text, term]));
  for (const candidate of candidates) add(codeLinks(candidate, edits, termsByText, mentions));
  add(likenessLinks(candidates, edits));
  return { candidates, links };
}
