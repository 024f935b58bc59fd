import type { Config } from '../../config/schema.ts';
import { type Finding, isAtLeast, type Severity } from '../../findings/finding.ts';
import { leastReported } from '../judge/docket.ts';

/** What code knows about a finding once its verification has ended. */
export interface Grounds {
  verdict: Finding['verdict'];
  severity: Severity;
  /** The verdict has quotes, and every quote that it or the claim gave is in the commit. */
  quotesHold: boolean;
  /** How many separate places the evidence shows. */
  places: number;
  agreed: boolean;
  reproduced: boolean;
  /** It is about tests or docs, and no profile asks for those. */
  aside?: boolean;
}

const PROVEN = 82;
/** Most minor findings about tests and docs were judged true but not worth a comment: see docs/evaluation.md. */
const ASIDE = 50;

/** In hundredths, so that sums are exact. */
function points({ verdict, severity, quotesHold, places, agreed, reproduced, aside }: Grounds): number {
  const agreement = agreed ? 5 : 0;
  const proof = reproduced ? 12 : 0;
  if (verdict === 'withdrawn') return 10;
  if (verdict === 'unverified') return 40 + agreement;
  // A disproof that rests on lines which do not exist disproves nothing.
  if (verdict === 'refuted') return quotesHold ? 5 : 40;
  if (verdict === 'plausible') return 50 + agreement + proof;
  if (aside && severity === 'minor' && !reproduced) return ASIDE + agreement;
  if (!quotesHold) return 60 + agreement + proof;
  return Math.min(99, PROVEN + (severity === 'minor' ? 0 : 5) + (places > 1 ? 3 : 0) + agreement + proof);
}

const DOUBTS = {
  confirmed: 'A verifier confirmed it, but not every quote was found in the commit.',
  plausible: 'A verifier could not settle it from the repository.',
  refuted: 'A verifier doubted it, but could not quote a disproof.',
  unverified: 'Its verification did not finish.',
  withdrawn: 'The cross-file pass withdrew it.',
};

export type Routed = Pick<Finding, 'confidence' | 'route' | 'reason'>;

type Settings = Pick<Config, 'thresholds' | 'minSeverity' | 'gate'>;

/** `autoPost` quietens only minor findings. */
const isPosted = (severity: Severity, confidence: number, { thresholds }: Settings) =>
  isAtLeast(severity, 'major') || confidence >= thresholds.autoPost;

/** The route of an earlier finding that has come back or got worse. */
export const routeAgain = ({ verdict, severity, confidence }: Finding, settings: Settings): Finding['route'] =>
  verdict === 'confirmed' && confidence >= PROVEN / 100 && isPosted(severity, confidence, settings) ? 'post' : 'human';

/**
 * No threshold can put a finding inline without a confirmation and its quotes. Nor can one drop a finding that nobody
 * verified, or a confirmed one that a gate would fail on.
 */
export function routeOf(grounds: Grounds, settings: Settings): Routed {
  const { verdict, quotesHold, severity } = grounds;
  const { thresholds, gate } = settings;
  const confidence = points(grounds) / 100;
  const to = (route: Finding['route'], reason: string) => ({ confidence, route, reason });

  if (verdict === 'withdrawn') return to('drop', DOUBTS.withdrawn);
  if (verdict === 'refuted' && quotesHold) return to('drop', 'A verifier refuted it.');
  if (!isAtLeast(severity, leastReported(settings)))
    return to('drop', `It is less severe than minSeverity (${settings.minSeverity}).`);
  if (verdict === 'unverified') return to('human', DOUBTS.unverified);

  const proven = verdict === 'confirmed' && quotesHold;
  if (proven && isPosted(severity, confidence, settings))
    return to('post', 'A verifier confirmed it, and every quote is in the commit.');
  const gated = verdict === 'confirmed' && gate !== 'off' && isAtLeast(severity, gate);
  if (confidence < thresholds.needsHuman && !gated)
    return to('drop', `Its confidence is below needsHuman (${thresholds.needsHuman}).`);
  return to(
    'human',
    proven
      ? `A verifier confirmed it, but its confidence is below autoPost (${thresholds.autoPost}).`
      : DOUBTS[verdict],
  );
}
