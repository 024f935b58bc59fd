import type { Change } from '../change.ts';
import { type Excerpt, explain } from './explain.ts';
import { gatherLinks } from './gather.ts';
import { isSource } from './names.ts';
import { scoreOf } from './score.ts';

const MAX_RELATED = 20;
/** Tests and documents repeat the change's words, and would crowd out the code. */
const MAX_OTHER = 6;
const MAX_PINNED = 5;

export interface Related {
  path: string;
  reason: string;
  /** The changed paths that lead here. */
  causes: string[];
  /** The lines that matter, the most telling first. Empty where only history or a name ties the file to the change. */
  excerpts: Excerpt[];
}

/** The unchanged files that a change most likely affects, best first. */
export async function mapChange(change: Change): Promise<Related[]> {
  const { candidates, links } = await gatherLinks(change);
  const ranked = candidates
    .map((candidate) => {
      const own = links.get(candidate.path) ?? [];
      return {
        candidate,
        own,
        source: isSource(candidate.path),
        score: scoreOf(own) * (isSource(candidate.path) ? 1 : 0.75),
      };
    })
    .sort((a, b) => b.score - a.score);
  // Code that uses what was removed or redeclared comes first, however little else speaks for it.
  const pinned = ranked.filter(({ source, own }) => source && own.some(({ signal }) => signal === 'breaks'));
  const others = new Set(ranked.filter(({ source }) => !source).slice(0, MAX_OTHER));
  return [...new Set([...pinned.slice(0, MAX_PINNED), ...ranked.filter((each) => each.source || others.has(each))])]
    .slice(0, MAX_RELATED)
    .map(({ candidate, own }) => ({ path: candidate.path, ...explain(candidate, own) }));
}
