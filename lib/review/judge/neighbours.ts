import type { ReviewContext } from '../../findings/context.ts';
import type { Finding } from '../../findings/finding.ts';
import { byStableId, type Candidate } from '../find/candidate.ts';
import { showPoint, showThread } from '../passes/briefing.ts';
import type { Case } from './docket.ts';

/** What a verifier may name as the same defect. */
export interface Neighbours {
  /** Only cases that rank above its own, so that no two can name each other. */
  cases: Case[];
  earlier: Finding[];
}

type Whereabouts = { path: string; line: number | null; evidence?: Finding['evidence'] };

/** By the ids that the verifier is shown, the nearest first. */
export function pointsNear(context: ReviewContext, candidate: Candidate, { cases, earlier }: Neighbours) {
  const paths = new Set([candidate.path, ...candidate.evidence.map(({ path }) => path)]);
  const distance = ({ path, line, evidence = [] }: Whereabouts) => {
    if (path === candidate.path) return Math.abs((line ?? 0) - candidate.line);
    return paths.has(path) || evidence.some((quote) => paths.has(quote.path)) ? 1e6 : 1e7;
  };
  const names = new Map(cases.map((one) => [one.candidate, one.name]));
  const claims = [...byStableId([...names.keys()].filter(({ command, rejected }) => !command && !rejected))];
  return [
    ...earlier.map((finding) => ({
      id: finding.id,
      name: finding.id,
      at: finding,
      text: showPoint(finding.id, finding),
    })),
    ...claims.map(([id, claim]) => ({ id, name: names.get(claim), at: claim, text: showPoint(id, claim) })),
    ...context.threads
      .filter(({ path }) => paths.has(path))
      .map((thread) => ({ id: thread.id, name: thread.id, at: thread, text: showThread(thread) })),
  ].sort((a, b) => distance(a.at) - distance(b.at));
}
