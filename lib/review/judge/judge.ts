import { isAtLeast } from '../../findings/finding.ts';
import { stands } from '../../findings/standing.ts';
import type { Found } from '../find/found.ts';
import type { Session } from '../session.ts';
import { type Case, type Docket, docketOf, leastReported } from './docket.ts';
import { type Earlier, isKnown } from './earlier.ts';
import { type Judged, joinJudged, noticedIn, type Ruling } from './judged.ts';
import { recheck } from './recheck-pass.ts';
import { verify } from './verify-pass.ts';

/** What a verifier notices is verified in its turn, and so on this many times. Anything later stays a question. */
const ROUNDS = 3;

export interface Hearing {
  earlier: Earlier[];
  /** Hears of each part of the result as soon as it is there. */
  onJudged(part: Partial<Judged>): void;
}

/** Earlier findings that the newest edits bear on. One whose file went unreviewed stays as it is. */
function dueForRecheck({ context, change }: Session, found: Found, { known }: Docket): Earlier[] {
  const unreviewed = new Set([
    ...change.files.flatMap(({ path, unread }) => (unread ? path : [])),
    ...found.units.flatMap(({ unit, failure }) => (failure ? unit.pieces.map(({ file }) => file.path) : [])),
  ]);
  const named = [...(found.crossFile?.result?.addressed ?? []), ...context.resolved];
  return [...known.keys()].filter(({ finding, located, stale, leftTheDiff }) => {
    if (finding.pass === 'check' || leftTheDiff || unreviewed.has(finding.path)) return false;
    return finding.state === 'fixed' ? located && stale : stands(finding) && (stale || named.includes(finding.id));
  });
}

async function ruleOn(using: Session, one: Case, { cases, known }: Docket): Promise<Ruling> {
  const { candidate, objection } = one;
  const minor = !isAtLeast(candidate.severity, 'major');
  if (objection && minor && using.sources.disproves(objection, candidate)) return { withdrawal: objection };
  const earlier = [...known.keys()].map(({ finding }) => finding).filter(isKnown);
  const failing = cases.filter((other) => other.candidate.command);
  return verify(using, one, { cases: cases.slice(0, cases.indexOf(one)), earlier }, failing);
}

/** A verdict for each candidate and each earlier finding that needs one and has none in `before`. */
export async function judge(
  using: Session,
  { earlier, onJudged }: Hearing,
  found: Found,
  before = joinJudged([]),
): Promise<Judged> {
  const told = (part: Partial<Judged>) => {
    onJudged(part);
    return part;
  };
  const needsVerdict = ({ candidate: { exact, rejected, severity } }: Case) =>
    !exact && !rejected && isAtLeast(severity, leastReported(using.config));
  let judged = before;
  for (let round = 0; round < ROUNDS && using.hasModel; round++) {
    const docket = docketOf(found, earlier, noticedIn(judged));
    const parts = await Promise.all([
      ...docket.cases
        .filter((one) => needsVerdict(one) && !judged.rulings[one.name])
        .map(async (one) => told({ rulings: { [one.name]: await ruleOn(using, one, docket) } })),
      ...dueForRecheck(using, found, docket)
        .filter(({ finding }) => !judged.rechecks[finding.id])
        .map(async (one) => told({ rechecks: { [one.finding.id]: await recheck(using, one) } })),
    ]);
    if (parts.length === 0) break;
    judged = joinJudged([judged, ...parts]);
  }
  return judged;
}
