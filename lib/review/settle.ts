import { digest } from '../findings/digest.ts';
import { type Finding, SEVERITIES } from '../findings/finding.ts';
import { basisOf } from './basis.ts';
import { type Grounds, routeOf } from './decide/routing.ts';
import { squeeze } from './evidence/quotes.ts';
import { distinctEvidence } from './evidence/sources.ts';
import { isPlaceholder, likeness } from './evidence/wording.ts';
import type { Candidate } from './find/candidate.ts';
import { type Earlier, isRepeat } from './judge/earlier.ts';
import type { Verification } from './judge/verify-pass.ts';
import type { Run } from './run.ts';
import { newCandidates, type Work, withdrawalOf } from './work.ts';

type Unnamed = Omit<Finding, 'id'>;

const ROUTES = ['post', 'human', 'drop'];

const meaningful = (text: string | null) => (text && !isPlaceholder(text) ? text.trim() : undefined);

function judged(
  run: Run,
  candidate: Candidate,
  verdict: Grounds['verdict'],
  quotesHold: boolean,
  reproduced = false,
): Unnamed {
  const { ref: _ref, origin: _origin, rejected: _rejected, misquoted: _misquoted, agreed, ...finding } = candidate;
  const grounds = {
    verdict,
    quotesHold,
    agreed,
    severity: finding.severity,
    places: finding.evidence.length,
    reproduced,
  };
  return { ...finding, verdict, ...routeOf(grounds, run.config), state: 'new', basis: basisOf(run.change, finding) };
}

function verified(run: Run, candidate: Candidate, verification: Verification): Unnamed {
  const { verdict, severity, quotesHold, proof } = verification;
  const explanation = meaningful(verification.explanation);
  if (verdict === 'refuted') {
    const evidence = distinctEvidence([...verification.evidence, ...candidate.evidence]);
    const finding = judged(run, { ...candidate, suggestion: undefined, evidence }, verdict, quotesHold);
    return { ...finding, reason: `${finding.reason} ${explanation ?? ''}`.trim() };
  }
  // What is published is what the verifier established, in its words.
  const established: Candidate = {
    ...candidate,
    severity,
    title: meaningful(verification.title)?.replace(/\s+/g, ' ') ?? candidate.title,
    body: explanation ?? candidate.body,
    // What code saw outranks what the verifier thought of the fix.
    suggestion: verification.suggestionWorks && (!proof?.fixed || proof.fixTested) ? candidate.suggestion : undefined,
    evidence: distinctEvidence([...candidate.evidence.slice(0, 1), ...verification.evidence]),
  };
  const finding = {
    ...judged(run, established, verdict, quotesHold && !candidate.misquoted, proof?.reproduced),
    proof,
  };
  if (verdict === 'confirmed') return finding;
  return { ...finding, question: meaningful(verification.question), settledBy: meaningful(verification.settledBy) };
}

/** Someone else's thread that makes this point: by the verifier's word, or by its place and wording. */
function threadWithPoint({ context }: Run, finding: Unnamed, repeats: string | null | undefined): string | undefined {
  return context.threads.find(({ id, path, line, comments }) => {
    const here =
      path === finding.path &&
      line !== null &&
      line >= (finding.startLine ?? finding.line) - 1 &&
      line <= finding.line + 1;
    return id === repeats || (here && likeness(finding.title, comments[0]?.body ?? '') >= 0.6);
  })?.id;
}

function settleCandidate(run: Run, work: Work, candidate: Candidate): Unnamed {
  if (candidate.rejected) {
    return { ...judged(run, candidate, 'unverified', false), confidence: 0, route: 'drop', reason: candidate.rejected };
  }
  const { verification, failure } = work.verified.get(candidate.ref) ?? {};
  let finding: Unnamed;
  if (candidate.pass === 'check') {
    finding = judged(run, { ...candidate, agreed: true }, 'confirmed', true);
    if (finding.route === 'post') finding.reason = 'A check found it in the commit. No model was needed.';
  } else if (verification) {
    finding = verified(run, candidate, verification);
  } else {
    finding = judged(run, { ...candidate, suggestion: undefined }, 'unverified', false);
    if (failure) finding.reason += ` ${failure.message}`;
  }
  const repeated = work.earlier.find(({ finding: { id, state } }) => id === verification?.repeats && state !== 'fixed');
  if (repeated && finding.route !== 'drop')
    return { ...finding, route: 'drop', reason: `It repeats finding ${repeated.finding.id}.` };
  return { ...finding, raisedIn: threadWithPoint(run, finding, verification?.repeats) };
}

/** What a check reported is fixed when the same check, run on the same file, no longer finds it. */
function checkedAgain({ change }: Run, { checks, earlier: all }: Work, earlier: Earlier): Finding {
  const { finding } = earlier;
  if (!checks || finding.state === 'dismissed' || change.files.some(({ path, skip }) => skip && path === finding.path))
    return finding;
  // A finding whose line is gone must not pass for a like one that is still in its place.
  const isTaken = (check: Candidate) =>
    !earlier.located && all.some((other) => other.located && other.finding.pass === 'check' && isRepeat(check, other));
  const again = checks.find((check) => isRepeat(check, earlier) && !isTaken(check));
  if (!again) return { ...finding, state: 'fixed', update: 'The check that found this no longer does.' };
  const { path, line, startLine, side, code, inDiff, evidence } = again;
  return { ...finding, path, line, startLine, side, code, inDiff, evidence, state: 'open', update: undefined };
}

function settleEarlier(run: Run, work: Work, earlier: Earlier): Finding {
  const finding = earlier.finding.pass === 'check' ? checkedAgain(run, work, earlier) : earlier.finding;
  if (finding.state === 'fixed') return { ...finding, route: 'drop', reason: 'A later commit fixed it.' };
  if (finding.state === 'dismissed') return { ...finding, route: 'drop', reason: 'A person dismissed it.' };
  if (finding.route !== 'drop') return finding;
  const proven = finding.verdict === 'confirmed' && finding.confidence >= run.config.thresholds.autoPost;
  return { ...finding, route: proven ? 'post' : 'human', reason: 'It had been fixed, and has come back.' };
}

/** Every finding of the review with its verdict, confidence, route and id. */
export function settleFindings(run: Run, work: Work): Finding[] {
  const { standing, withdrawn } = newCandidates(run, work);
  const fresh: Unnamed[] = [
    ...standing.map((candidate) => settleCandidate(run, work, candidate)),
    ...withdrawn.map((candidate) => {
      const finding = judged(run, candidate, 'withdrawn', false);
      const update = withdrawalOf(run, work, candidate);
      return { ...finding, update, reason: `${finding.reason} ${update}` };
    }),
  ];
  const byRoute = (a: Unnamed, b: Unnamed) => ROUTES.indexOf(a.route) - ROUTES.indexOf(b.route);

  // An id comes from the code and not from the wording or the line, so it holds even where no earlier report does.
  const findings = work.earlier.map((earlier) => settleEarlier(run, work, earlier));
  const taken = new Set(findings.map(({ id }) => id));
  for (const finding of fresh.sort(byRoute)) {
    let id = digest(finding.path, squeeze(finding.code), finding.category).slice(0, 12);
    while (taken.has(id)) id = digest(id).slice(0, 12);
    taken.add(id);
    findings.push({ id, ...finding });
  }
  return findings.sort(
    (a, b) =>
      byRoute(a, b) || SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) || b.confidence - a.confidence,
  );
}
