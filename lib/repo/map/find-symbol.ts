import { skipByName } from '../file-kinds.ts';
import type { Match, Snapshot } from '../snapshot.ts';
import { languageOf } from '../syntax/languages.ts';
import { outline } from '../syntax/outline.ts';
import { isSource, pushTo } from './names.ts';

const MAX_FILES = 60;
const PARSED_CHARACTERS = 2_000_000;
const MAX_DEFINITIONS = 30;
const MAX_USES = 200;

export interface SymbolPlaces {
  definitions: (Match & { endLine: number })[];
  uses: Match[];
  /** There may be more than these. */
  cut: boolean;
}

const DEFINING = /\b(class|const|def|define|enum|fn|func|function|interface|module|struct|trait|type)\s+$/;

/** Lower is read first, so that a limit cuts uses rather than the definition. */
function priority(path: string, matches: Match[], name: string): number {
  if (!languageOf(path)) return 5;
  const defines = matches.some(({ text }) => {
    const before = text.slice(0, text.indexOf(name)).slice(-200);
    return DEFINING.test(before) || (/^[\w\s*&<>,:[\]]*$/.test(before) && text.endsWith('{'));
  });
  return (defines ? 0 : 2) + (isSource(path) ? 0 : 1);
}

/**
 * Where a name is defined and used, comments and strings aside. In a file that is not parsed, every whole-word match
 * is a use. `Parser.parse` finds the definitions of `parse` in `Parser`, if there are any, and every use of `parse`.
 */
export async function findSymbol(snapshot: Snapshot, symbol: string, signal?: AbortSignal): Promise<SymbolPlaces> {
  const [name, parent] = symbol
    .trim()
    .replace(/\(\)$/, '')
    .split(/\.|::|->|\\|(?<=\w)#/)
    .reverse();
  if (!name || /[\s\0]/.test(name)) return { definitions: [], uses: [], cut: false };
  const search = await snapshot.search([name], { wholeWord: true, signal });
  const byPath = new Map<string, Match[]>();
  for (const match of search.matches) if (!skipByName(match.path)) pushTo(byPath, match.path, match);
  const files = [...byPath]
    .map(([path, matches]) => ({ path, matches, priority: priority(path, matches, name) }))
    .sort((a, b) => a.priority - b.priority)
    .slice(0, MAX_FILES);
  const contents = await snapshot.readMany(files.map(({ path }) => path).filter((path) => languageOf(path)));

  const all: SymbolPlaces['definitions'] = [];
  const owned: SymbolPlaces['definitions'] = [];
  let uses: Match[] = [];
  let budget = PARSED_CHARACTERS;
  let cut = search.cut || byPath.size > MAX_FILES;
  for (const { path, matches } of files) {
    signal?.throwIfAborted();
    const content = contents.get(path);
    const text = content?.kind === 'text' ? content.text : undefined;
    budget -= text?.length ?? 0;
    cut ||= budget < 0;
    const found = text !== undefined && budget >= 0 ? await outline(path, text) : undefined;
    for (const definition of found?.definitions.filter((each) => each.name === name) ?? []) {
      const match = matches.find(({ line }) => line === definition.line);
      if (!match) continue;
      all.push({ ...match, endLine: definition.end });
      if (parent && definition.parent === parent) owned.push({ ...match, endLine: definition.end });
    }
    const used = found && new Set(found.uses.filter((use) => use.name === name).map(({ line }) => line));
    uses = uses.concat(used ? matches.filter(({ line }) => used.has(line)) : matches);
  }
  const definitions = owned.length > 0 ? owned : all;
  return {
    definitions: definitions.slice(0, MAX_DEFINITIONS),
    uses: uses.slice(0, MAX_USES),
    cut: cut || definitions.length > MAX_DEFINITIONS || uses.length > MAX_USES,
  };
}
