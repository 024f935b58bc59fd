import { type Finding, isAtLeast, type Severity } from './finding.ts';
import type { Report } from './report.ts';

type Findings = Pick<Report, 'findings'>;

export const isClosed = ({ state }: Finding): boolean => state === 'fixed' || state === 'dismissed';

/** Neither dropped, fixed nor dismissed. */
export const stands = (finding: Finding): boolean => finding.route !== 'drop' && !isClosed(finding);

/** A real defect that the change did not cause. It is mentioned, and is neither a comment nor a question. */
export const isPreExisting = (finding: Finding): boolean =>
  finding.preExisting === true && !finding.repeats && !isClosed(finding);

export const standing = (report: Findings, route: 'post' | 'human'): Finding[] =>
  report.findings.filter((finding) => stands(finding) && finding.route === route);

/** Whether a confirmed defect of the change is at or above the gate. It counts whether it is a comment or a question. */
export const tripsGate = ({ findings }: Findings, gate: Severity): boolean =>
  findings.some(
    (finding) =>
      stands(finding) && finding.verdict === 'confirmed' && !finding.preExisting && isAtLeast(finding.severity, gate),
  );

/** Whether changed code went unread with nobody to vouch for it. A gate at any level then fails. */
export const leavesCodeUnread = ({ findings }: Findings): boolean =>
  findings.some((finding) => stands(finding) && finding.unread === true);
