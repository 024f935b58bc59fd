import { type Finding, SEVERITIES } from '../findings/finding.ts';
import type { Report } from '../findings/report.ts';
import { standing, stands } from '../findings/standing.ts';
import { capitalised, count, shortCommit } from './wording.ts';

/** How far a review got. Only `reviewed` may ever read as clean. */
export function extentOf(report: Report): 'failed' | 'incomplete' | 'no-files' | 'reviewed' {
  const any = (status: string) => report.files.some((file) => file.status === status);
  if (report.status === 'failed') return 'failed';
  if (report.status === 'partial' || report.problems.length > 0 || any('failed')) return 'incomplete';
  return report.modelRan && any('reviewed') ? 'reviewed' : 'no-files';
}

export const isIncomplete = (report: Report): boolean => ['failed', 'incomplete'].includes(extentOf(report));

/** The colour of the headline. */
export function toneOf(report: Report): 'green' | 'yellow' | 'red' {
  if (isIncomplete(report)) return 'red';
  return extentOf(report) === 'reviewed' && !report.findings.some(stands) ? 'green' : 'yellow';
}

/** "1 major finding", or "3 findings (1 critical, 2 major)" */
export function tally(findings: Finding[]): string {
  const bySeverity = SEVERITIES.map((severity) => ({
    severity,
    n: findings.filter((finding) => finding.severity === severity).length,
  })).filter(({ n }) => n > 0);
  if (bySeverity.length < 2) return count(findings.length, `${bySeverity[0]?.severity ?? ''} finding`.trim());
  return `${count(findings.length, 'finding')} (${bySeverity.map(({ severity, n }) => `${n} ${severity}`).join(', ')})`;
}

/** The whole review in a line. It holds no untrusted text. */
export function headline(report: Report): string {
  const [confirmed, questions] = [standing(report, 'post'), standing(report, 'human')];
  const found = [
    confirmed.length > 0 && tally(confirmed),
    questions.length > 0 && `${count(questions.length, 'question')} for a human`,
  ]
    .filter(Boolean)
    .join(' and ');
  const subject = report.head ? shortCommit(report.head) : 'the working tree';

  switch (extentOf(report)) {
    case 'failed':
      return `The review of ${subject} failed${found && `, with ${found} outstanding`}`;
    case 'incomplete':
      return `The review of ${subject} is incomplete${found && `: ${found} so far`}`;
    case 'no-files':
      if (report.files.length === 0) return 'No file was reviewed: the change is empty';
      return `${report.modelRan ? 'No' : 'No model ran and no'} file was reviewed${found && `: ${found}`}`;
    case 'reviewed': {
      const settled = report.findings.some(({ state }) => state === 'fixed' || state === 'dismissed');
      return capitalised(found || `reviewed ${subject} and found nothing${settled ? ' more' : ''}`);
    }
  }
}

/** What introduces the problems of an incomplete review. */
export const unreviewedWarning = ({ status }: Report): string =>
  status === 'failed'
    ? 'This change has not been reviewed.'
    : 'The review did not finish, so there may be more to find.';
