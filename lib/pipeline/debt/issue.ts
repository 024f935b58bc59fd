import { debtMarkdown, ISSUE_PURPOSE, isShown, ticksIn } from '../../debt/render/markdown.ts';
import { type Trouble, withTrouble } from '../../debt/render/trouble.ts';
import type { DebtReport } from '../../debt/report.ts';
import { keepIssue, ownIssues } from '../../github/issues.ts';
import type { RosterEntry } from '../../store/debt.ts';
import type { StepContext } from '../step.ts';

const title = 'Technical debt';

export async function showReport(
  { settings, app }: StepContext,
  place: RosterEntry,
  report: DebtReport,
): Promise<void> {
  const github = (await app()).installation(place);
  const [issue] = await ownIssues(github, place, ISSUE_PURPOSE);
  if (issue && isShown(report, issue.body)) return;
  // Read afresh, so that a box which was ticked while the batch ran stays ticked.
  const ticks = ticksIn(issue?.body ?? '');
  const body = debtMarkdown(report, { label: settings.label, issue: { repoUrl: place.url, ticks } });
  await keepIssue(github, place, ISSUE_PURPOSE, { title, body });
}

/** Says why there is no new report. An issue is opened for that only in a repository that is known to have opted in. */
export async function showTrouble({ app }: StepContext, place: RosterEntry, trouble: Trouble, optedIn = false) {
  const github = (await app()).installation(place);
  const [issue] = await ownIssues(github, place, ISSUE_PURPOSE);
  if (issue ? !issue.open : !optedIn) return;
  const body = withTrouble(issue?.body ?? '', trouble);
  if (body !== issue?.body) await keepIssue(github, place, ISSUE_PURPOSE, { title, body });
}
