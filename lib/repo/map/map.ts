import type { Change } from '../change/change.ts';
import { gatherLinks } from './gather.ts';
import { isSource } from './names.ts';
import { type Explanation, explainLinks, explainTies } from './ranking/explain.ts';
import { scoreOf } from './ranking/score.ts';
import { chooseExcerpts, type Excerpt, mostTellingFirst } from './ties/excerpts.ts';

const MAX_RELATED = 20;
/** Tests and documents repeat the change's words, and would crowd out the code. */
const MAX_OTHER = 6;
const MAX_PINNED = 5;

export interface Related extends Explanation {
  path: string;
  /** Resolved uses and definitions, the most telling first. They follow from the two trees alone. Empty for a guess. */
  excerpts: Excerpt[];
  /** The file is part of the change, and these are lines of it that the diff does not show. */
  changed?: true;
}

/** Up to 20 unchanged files that a change most likely affects, best first, and then the changed files' own code. */
export async function mapChange(change: Change): Promise<Related[]> {
  const { paths, links, ties } = await gatherLinks(change);
  const shown = chooseExcerpts(mostTellingFirst(ties), change.files);
  const changed = new Set(change.files.map(({ path }) => path));
  const ranked = paths
    .map((path) => ({ path, score: scoreOf(links.get(path) ?? []) * (isSource(path) ? 1 : 0.75) }))
    .sort((a, b) => b.score - a.score)
    .map(({ path }) => path);
  // Code that uses what was removed or redeclared comes first, however little else speaks for it.
  const pinned = ranked.filter((path) => isSource(path) && links.get(path)?.some(({ signal }) => signal === 'breaks'));
  const order = [...new Set([...pinned.slice(0, MAX_PINNED), ...ranked])];
  const others = order.filter((path) => !isSource(path)).slice(0, MAX_OTHER);
  const resolved = order.filter((path) => shown.has(path));
  const guesses = order
    .filter((path) => !shown.has(path) && (isSource(path) || others.includes(path)))
    .slice(0, MAX_RELATED - resolved.length);
  const listed = order.filter((path) => shown.has(path) || guesses.includes(path));
  return [...listed, ...[...shown.keys()].filter((path) => changed.has(path))].map((path) => {
    const own = shown.get(path);
    if (!own) return { path, ...explainLinks(links.get(path) ?? []), excerpts: [] };
    return { path, ...explainTies(own.ties), excerpts: own.excerpts, ...(changed.has(path) ? { changed: true } : {}) };
  });
}
