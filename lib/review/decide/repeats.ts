import { type Finding, graverOf, isAtLeast } from '../../findings/finding.ts';
import { stands } from '../../findings/standing.ts';
import { isOtherSecret } from '../judge/docket.ts';

/** Whether nothing is lost when only `one` is shown. */
const covers = (one: Finding, other: Finding) =>
  isAtLeast(one.severity, other.severity) &&
  !isOtherSecret(one, other) &&
  (one.state === 'dismissed' ||
    ((one.verdict === 'confirmed' || other.verdict !== 'confirmed') &&
      (one.route === 'post' || other.route !== 'post')));

const asRepeat = (finding: Finding, { id }: Finding): Finding => ({
  ...finding,
  route: 'drop',
  repeats: id,
  reason: `It repeats finding ${id}.`,
});

/** An earlier finding keeps its id and its thread when a new claim shows it to be surer or worse. */
function raised(earlier: Finding, by: Finding): Finding {
  const { id, state, claims } = earlier;
  const severity = graverOf(earlier.severity, by.severity);
  const sure = earlier.verdict === 'confirmed' && by.verdict !== 'confirmed';
  return sure ? earlier : { ...by, id, state, claims, severity };
}

/**
 * Shows each defect once. `repeats` and `explained` lead from one name to another. A finding is dropped only for one
 * that stands, or was dismissed, and is at least as severe and as sure: else both stay, or the stronger takes the place.
 */
export function foldRepeats(
  named: Map<string, Finding>,
  repeats: Map<string, string>,
  explained: Map<string, string>,
): Finding[] {
  const findings = new Map(named);
  const byId = new Map([...named].map(([name, { id }]) => [id, name]));
  const lastOf = (name: string): string => {
    const next = byId.get(findings.get(name)?.repeats ?? '');
    return next === undefined ? name : lastOf(next);
  };
  function fold(from: string, into: string, kept: Finding): void {
    const repeat = findings.get(from) as Finding;
    const claims = [...new Set([...(kept.claims ?? []), ...(repeat.claims ?? [])])];
    findings.set(into, { ...kept, claims });
    findings.set(from, asRepeat(repeat, kept));
  }

  for (const [name, target] of [...repeats, ...explained]) {
    const into = lastOf(target);
    const [finding, other] = [findings.get(name), findings.get(into)];
    if (!finding || !other || into === name || !stands(finding) || !(stands(other) || other.state === 'dismissed'))
      continue;
    if (explained.has(name)) {
      if (covers(other, finding) && stands(other))
        fold(name, into, { ...other, proof: other.proof?.reproduced ? other.proof : finding.proof });
    } else if (covers(other, finding)) fold(name, into, other);
    else if (other.state === 'new' && covers(finding, other)) fold(into, name, finding);
    else if (other.state !== 'new' && stands(other) && covers(raised(other, finding), finding))
      fold(name, into, raised(other, finding));
  }
  // A repeat names the finding that is shown, also where that took the place of another afterwards.
  return [...findings].map(([name, finding]) =>
    finding.repeats ? asRepeat(finding, findings.get(lastOf(name)) ?? finding) : finding,
  );
}
