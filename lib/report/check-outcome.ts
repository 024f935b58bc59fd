import { isAtLeast, type Severity } from '../findings/finding.ts';
import type { Report } from '../findings/report.ts';
import { stands, tripsGate } from '../findings/standing.ts';
import { assemble, kept } from './assemble.ts';
import { extentOf, headline, isIncomplete } from './outcome.ts';
import { type SummaryOptions, summarySections } from './summary-comment.ts';

export interface CheckOutcome {
  conclusion: 'success' | 'neutral' | 'failure';
  title: string;
  summary: string;
}

/** Neutral satisfies a required check, so behind a gate an unfinished review has to fail. */
function whyItFails(report: Report, gate: Severity): string | undefined {
  if (tripsGate(report, gate)) return `This repository’s gate fails on a confirmed finding that is ${gate} or worse.`;
  if (isIncomplete(report)) return 'This repository’s gate fails until a review is complete.';
  return undefined;
}

/** `gate` is the least severity that fails the check, where the repository has asked for one. */
export function checkOutcome(
  report: Report,
  gate: Severity | 'off' = 'off',
  options: SummaryOptions = {},
): CheckOutcome {
  const failure = gate !== 'off' && whyItFails(report, gate);
  const serious = report.findings.some((finding) => stands(finding) && isAtLeast(finding.severity, 'major'));
  const passes = extentOf(report) === 'reviewed' && !serious;
  return {
    conclusion: failure ? 'failure' : passes ? 'success' : 'neutral',
    title: headline(report),
    summary: assemble([kept(failure), ...summarySections(report, options)], options.maxBytes),
  };
}
