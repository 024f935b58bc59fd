import type { Tie } from '../ties/tie.ts';
import type { Link } from './link.ts';
import { type Signal, worth } from './score.ts';

const MAX_CAUSES = 10;
const MAX_REASONS = 3;

/** What tells a reviewer most is not what predicts best, so these are named ahead of the rest. */
const TELLING: Signal[][] = [['breaks'], ['calls', 'implements', 'tested'], ['lacks', 'copy', 'defines', 'twin']];

export interface Explanation {
  reason: string;
  /** The changed paths that lead here. */
  causes: string[];
}

function mostTellingFirst(links: Link[]): Link[] {
  const tier = ({ signal, strength, slight }: Link) => {
    if (slight) return TELLING.length + 1;
    const index = TELLING.findIndex((signals) => signals.includes(signal));
    return index < 0 || (index === 2 && strength < 0.2) ? TELLING.length : index;
  };
  return links
    .filter(({ reason }) => reason)
    .sort((a, b) => tier(a) - tier(b) || worth(b.signal, b.strength) - worth(a.signal, a.strength));
}

/** Why a file is named. */
export function explainLinks(links: Link[]): Explanation {
  const telling = mostTellingFirst(links);
  const [first] = telling;
  const second = telling.find(
    ({ term, signal, reason, slight }) =>
      !slight && reason !== first?.reason && (term ? term !== first?.term : signal !== first?.signal),
  );
  return {
    reason: [first?.reason, second?.reason].filter(Boolean).join('; '),
    causes: [...new Set(telling.slice(0, MAX_CAUSES).flatMap(({ causes = [] }) => causes))].slice(0, MAX_CAUSES),
  };
}

/** Why a file's lines are shown. */
export const explainTies = (ties: Tie[]): Explanation => ({
  reason: [...new Set(ties.map(({ reason }) => reason))].slice(0, MAX_REASONS).join('; '),
  causes: [...new Set(ties.map(({ cause }) => cause))].slice(0, MAX_CAUSES),
});
