import type { Config } from '../../config/schema.ts';
import type { Finding } from '../../findings/finding.ts';
import { distinctEvidence } from '../evidence/sources.ts';
import type { Candidate } from '../find/candidate.ts';
import { type Case, claimMark } from '../judge/docket.ts';
import type { Ruling, Verification } from '../judge/judged.ts';
import { type Grounds, routeOf } from './routing.ts';

export type Unnamed = Omit<Finding, 'id'>;

function routed(config: Config, candidate: Candidate, grounds: Pick<Grounds, 'verdict' | 'quotesHold'>): Unnamed {
  const {
    origin: _origin,
    rejected: _rejected,
    misquoted: _misquoted,
    exact: _exact,
    agreed = false,
    ...finding
  } = candidate;
  const { severity, category, evidence, proof } = finding;
  const aside = (category === 'tests' || category === 'docs') && !config.profiles.includes(category);
  const route = routeOf(
    { ...grounds, severity, agreed, aside, places: evidence.length, reproduced: proof?.reproduced ?? false },
    config,
  );
  return { ...finding, verdict: grounds.verdict, ...route, state: 'new' };
}

const because = (finding: Unnamed, why = ''): Unnamed => ({ ...finding, reason: `${finding.reason} ${why}`.trim() });

function verified(config: Config, candidate: Candidate, verification: Verification): Unnamed {
  const { verdict, quotesHold, severity, evidence, explanation, proof, basis, reads } = verification;
  if (verdict === 'refuted') {
    return {
      ...because(routed(config, { ...candidate, suggestion: undefined, evidence }, verification), explanation),
      basis,
      reads,
    };
  }
  // What is published is what the verifier established, in its words. What code saw outranks what it thought of the fix.
  const works = verification.suggestionWorks && (!proof?.fixed || proof.fixTested);
  const established = {
    ...candidate,
    ...{ severity, evidence, proof },
    // A check is known again by its title.
    title: candidate.pass === 'check' ? candidate.title : (verification.title ?? candidate.title),
    body: explanation ?? candidate.body,
    suggestion: works ? candidate.suggestion : undefined,
  };
  const finding = {
    ...routed(config, established, { verdict, quotesHold: quotesHold && !candidate.misquoted }),
    basis,
    reads,
  };
  if (verification.preExisting)
    return { ...finding, preExisting: true, route: 'drop', reason: 'It was there before this change.' };
  return verdict === 'confirmed'
    ? finding
    : { ...finding, question: verification.question, settledBy: verification.settledBy };
}

function ended(
  config: Config,
  { candidate }: Case,
  { verification, withdrawal, failure }: Ruling,
  hasModel: boolean,
): Unnamed {
  if (verification) return verified(config, candidate, verification);
  if (candidate.exact) {
    const finding = routed(config, { ...candidate, agreed: true }, { verdict: 'confirmed', quotesHold: true });
    const reason = candidate.command
      ? 'The command fails with this change, and did not before.'
      : 'A check found it in the commit. No model was needed.';
    return finding.route === 'post' ? { ...finding, reason } : finding;
  }
  const doubted = { ...candidate, suggestion: undefined };
  if (withdrawal) {
    const evidence = distinctEvidence([...withdrawal.evidence, ...candidate.evidence]);
    const finding = routed(config, { ...doubted, evidence }, { verdict: 'withdrawn', quotesHold: true });
    return { ...because(finding, withdrawal.reason), update: withdrawal.reason };
  }
  const finding = routed(config, doubted, { verdict: 'unverified', quotesHold: false });
  if (candidate.rejected) return { ...finding, confidence: 0, route: 'drop', reason: candidate.rejected };
  if (hasModel || finding.route === 'drop') return because(finding, failure?.message);
  return { ...finding, reason: 'No model ran to verify it.' };
}

/** What a case has come to, apart from whether it repeats another. */
export function findingOf(config: Config, one: Case, ruling: Ruling = {}, hasModel: boolean): Unnamed {
  const { retried } = one;
  const finding = ended(config, one, ruling, hasModel);
  const isNews = !retried || retried.verdict !== finding.verdict || retried.route === 'drop';
  const claims = [...new Set([...(retried?.claims ?? []), claimMark(one.candidate)])];
  return { ...finding, claims, state: isNews ? 'new' : retried.state };
}
