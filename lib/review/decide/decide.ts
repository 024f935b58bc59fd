import type { Finding } from '../../findings/finding.ts';
import type { Report } from '../../findings/report.ts';
import { totalUsage } from '../../findings/usage.ts';
import type { ReviewRequest } from '../host.ts';
import type { Earlier } from '../judge/earlier.ts';
import type { Plan } from '../plan/plan.ts';
import type { SoFar } from '../progress.ts';
import { filesOf, problemsOf, sameEditNotices, unreadFindings } from './coverage.ts';
import { decideFindings, dismissed } from './findings.ts';

export interface Facts extends SoFar {
  plan: Plan;
  earlier: Earlier[];
  hasModel: boolean;
  /** False at a checkpoint. */
  ended: boolean;
  durationMs: number;
}

/** The report of a review as far as it has got. Whatever is not done yet counts as failed. Pure. */
export function decide({ change, config, context, previous }: ReviewRequest, facts: Facts): Report {
  const { plan, found, judged, hasModel, passes } = facts;
  const gaps = found.survey?.gaps ?? [];
  // The passes can do without the map. Nothing makes up for the checks, which see the secrets that a model is not shown.
  const grave = hasModel && found.survey?.checks ? [] : gaps;
  const problems = [...(hasModel ? problemsOf(plan, found, judged, facts.ended) : []), ...grave];
  const crossFile = found.crossFile?.result;
  const whole = crossFile ?? (found.crossFile && !found.crossFile.failure ? undefined : previous);
  const skipped = new Set(plan.files.flatMap(({ path, skip }) => (skip ? path : [])));
  const unread = unreadFindings(plan.files).map((finding): Finding => {
    const before = previous?.findings.find(({ id }) => id === finding.id);
    if (context.dismissed.includes(finding.id) || before?.state === 'dismissed') return dismissed(finding);
    return before ? { ...finding, state: 'open' } : finding;
  });
  return {
    schemaVersion: 1,
    status:
      problems.length === 0 ? 'complete' : passes.some(({ status }) => status !== 'failed') ? 'partial' : 'failed',
    base: change.base.id,
    head: change.headCommit,
    rulesCommit: change.trusted.id,
    modelRan: hasModel,
    summary: whole?.summary ?? '',
    walkthrough: whole?.walkthrough,
    problems,
    notices: [
      ...facts.notices,
      ...gaps.filter((gap) => !grave.includes(gap)),
      ...(hasModel ? sameEditNotices(plan) : []),
    ],
    files: filesOf(plan, found, hasModel),
    findings: decideFindings({ ...facts, config, context, skipped }, unread),
    related: (found.survey?.related ?? [])
      .filter(({ path }) => !plan.files.some((file) => file.path === path))
      .map(({ path, reason }) => ({ path, reason })),
    requirements: whole?.requirements ?? [],
    followUps: whole?.followUps ?? [],
    replies: crossFile?.replies ?? [],
    usage: totalUsage(passes.flatMap(({ calls }) => calls)),
    durationMs: facts.durationMs,
    passes,
    memory: {
      crossChecked: [],
      ...previous?.memory,
      ...crossFile?.seen,
      // A review that did not get through must not make the next one pay again for what the last one knew.
      answers: { ...(problems.length > 0 || !hasModel ? previous?.memory.answers : {}), ...facts.answers },
    },
  };
}
