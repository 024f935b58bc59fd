import type { Config } from '../../config/schema.ts';
import { type Finding, graverOf, isAtLeast, SEVERITIES, type Severity } from '../../findings/finding.ts';
import { isClosed } from '../../findings/standing.ts';
import { distinctEvidence } from '../evidence/sources.ts';
import { areOnOneLine, type Candidate, gistOf, haveOneTitle, nameOf } from '../find/candidate.ts';
import { candidatesIn, type Found, type Objection } from '../find/found.ts';
import { type Earlier, isRetried } from './earlier.ts';

/** One claim to be judged. Claims that are plainly identical make one case; whether others are one defect, a verifier says. */
export interface Case {
  name: string;
  candidate: Candidate;
  objection?: Objection;
  /** The earlier finding that it is, which is being judged afresh. */
  retried?: Finding;
}

/** Every candidate is in exactly one case, or is known already as one earlier finding. */
export interface Docket {
  /** Most severe first. */
  cases: Case[];
  /** The earlier findings that are no case, each with the candidates that say just the same. */
  known: Map<Earlier, Candidate[]>;
}

/** The lowest severity that is reported. A gate lowers it, since what is not looked at could not fail one. */
export const leastReported = ({ minSeverity, gate }: Pick<Config, 'minSeverity' | 'gate'>): Severity =>
  gate !== 'off' && isAtLeast(minSeverity, gate) ? gate : minSeverity;

function joined(first: Candidate, second: Candidate): Candidate {
  const worth = ({ exact, rejected, misquoted, suggestion }: Candidate) =>
    (exact ? 8 : 0) + (rejected ? 0 : 4) + (misquoted ? 0 : 2) + (suggestion === undefined ? 0 : 1);
  const [kept, other] = worth(second) > worth(first) ? [second, first] : [first, second];
  return {
    ...kept,
    severity: graverOf(kept.severity, other.severity),
    evidence: distinctEvidence([...kept.evidence, ...other.evidence]),
    agreed: first.agreed || first.origin !== second.origin,
  };
}

/** Names a claim that an earlier finding stands for. The same words at a higher severity are news. */
export const claimMark = (candidate: Candidate): string => `${gistOf(candidate)}:${candidate.severity}`;

/** Masked, all values look alike, and a person may have dismissed or resolved the one that was there. */
export const isOtherSecret = ({ fingerprint }: Finding, other: Pick<Finding, 'fingerprint'>): boolean =>
  !!fingerprint && !!other.fingerprint && fingerprint !== other.fingerprint;

function standsFor({ finding, located, stale }: Earlier, candidate: Candidate): boolean {
  if (!located || candidate.rejected || finding.path !== candidate.path) return false;
  // The first is its own. The others were found to repeat it in code that has changed since, and may outlast its fix.
  const marks = (finding.claims ?? []).slice(0, stale || finding.state === 'fixed' ? 1 : undefined);
  const isItself =
    areOnOneLine(finding, candidate) &&
    haveOneTitle(finding, candidate) &&
    isAtLeast(finding.severity, candidate.severity);
  // A check words all its results alike, so only their lines tell neighbours apart.
  if (candidate.pass === 'check') return isItself && finding.code === candidate.code;
  return isItself || (areOnOneLine(finding, candidate) && marks.includes(claimMark(candidate)));
}

/** What a check reported on a line that has been edited since, and reports again. */
const isEdited = ({ finding, located }: Earlier, candidate: Candidate) =>
  !located &&
  finding.pass === 'check' &&
  candidate.pass === 'check' &&
  !isClosed(finding) &&
  finding.path === candidate.path &&
  haveOneTitle(finding, candidate);

function asCandidate(finding: Finding): Candidate {
  const { path, line, startLine, side, code, around, inDiff } = finding;
  const { pass, severity, category, title, body, suggestion, evidence } = finding;
  const place = { path, line, startLine, side, code, around, inDiff };
  return { ...place, pass, severity, category, title, body, suggestion, evidence, origin: 'earlier' };
}

/** Sorts what was found, and what verifiers `noticed`, into cases. Pure. */
export function docketOf(found: Found, earlier: Earlier[], noticed: Candidate[] = []): Docket {
  const cases = new Map<string, Case>();
  const known = new Map(earlier.map((one): [Earlier, Candidate[]] => [one, []]));
  const { objections = [], agreed = [] } = found.crossFile?.result ?? {};
  const isUnmatched = (one: Earlier) => known.get(one)?.length === 0;
  // Failing commands share their title, and often their line. One may take over the finding of a command that is no
  // longer run, since its text changes with the paths that it is given.
  const suitsCommand = (one: Earlier, { command }: Candidate) =>
    !command ||
    one.finding.command === command ||
    (isUnmatched(one) && !found.commands?.ran.includes(one.finding.command ?? ''));
  for (const candidate of [...candidatesIn(found), ...noticed]) {
    const suited = earlier.filter((one) => suitsCommand(one, candidate) && !isOtherSecret(one.finding, candidate));
    const same =
      suited.find((one) => standsFor(one, candidate)) ??
      suited.find((one) => isEdited(one, candidate) && isUnmatched(one));
    const name = nameOf(candidate);
    const twin = cases.get(name)?.candidate;
    if (same) known.get(same)?.push(candidate);
    else {
      const objection = candidate.pass === 'file' ? objections.find((one) => one.candidate === name) : undefined;
      cases.set(name, {
        name,
        candidate: twin ? joined(twin, candidate) : { ...candidate, agreed: agreed.includes(name) },
        objection,
      });
    }
  }
  for (const [one, [again]] of known) {
    const { finding } = one;
    const heuristic =
      finding.pass === 'check' &&
      !isClosed(finding) &&
      again &&
      (finding.verdict === 'unverified' || (one.stale && !again.exact));
    if (!isRetried(one) && !heuristic) continue;
    known.delete(one);
    cases.set(finding.id, { name: finding.id, candidate: again ?? asCandidate(finding), retried: finding });
  }
  const rank = ({ candidate }: Case) => SEVERITIES.indexOf(candidate.severity) * 2 + (candidate.exact ? 0 : 1);
  return { cases: [...cases.values()].sort((a, b) => rank(a) - rank(b)), known };
}
