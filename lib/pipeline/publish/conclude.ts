import type { Report } from '../../findings/report.ts';
import { standing } from '../../findings/standing.ts';
import { callHumans } from '../../github/pulls/escalate.ts';
import { publishFindings } from '../../github/pulls/publish.ts';
import { hasMovedOn } from '../../github/pulls/pull.ts';
import { readReception, withDismissals } from '../../pull/reception.ts';
import { neverStarted, showResult, withEarlierFindings } from '../../pull/show.ts';
import { subjectOf } from '../../pull/state.ts';
import { isIncomplete } from '../../report/outcome.ts';
import { shortCommit } from '../../report/wording.ts';
import type { Turn } from '../../store/pulls.ts';
import { type Routed, reportOf } from '../../store/runs.ts';
import type { Admitted } from '../step.ts';
import { pullHostOf } from './host.ts';
import { recordOutcomes } from './outcomes.ts';

/** Nothing was reviewed, or the model turned Assay away, which no later review will mend by itself. */
const hasFailed = ({ status, passes }: Report): boolean =>
  status === 'failed' || passes.some(({ failure }) => failure?.kind === 'access' || failure?.kind === 'spend-limit');

/** Posts the inline comments and the replies, unless the pull request has moved on. */
export async function postFindings(context: Admitted, turn: Turn, report: Report): Promise<Routed> {
  const { github, settings, run, files } = context;
  const { pull, config } = context.brief;
  const earlier = await files.routed.find();
  if (earlier) return earlier;
  // Before anything is posted, so that the next review knows these findings however this step ends.
  if (!neverStarted(report)) await turn.save({ previous: run });

  let routed: Routed = { notices: [], movedOn: await hasMovedOn(github, pull) };
  if (routed.movedOn) {
    routed.notices.push(
      `The pull request moved on during the review of ${shortCommit(pull.head)}, so no comment was posted inline.`,
    );
  } else if (!neverStarted(report)) {
    const options = { ...config, announced: turn.state.announced, label: settings.label };
    const { notices, announced } = await publishFindings(github, pull, report, options);
    await turn.save({ announced });
    routed = { notices, movedOn: false };
  }
  await files.routed.write(routed);
  return routed;
}

async function escalate({ github, brief }: Admitted, turn: Turn, report: Report): Promise<string[]> {
  if (turn.state.escalated || standing(report, 'human').length === 0) return [];
  const { label, reviewers } = brief.config.needsHuman;
  if (!label && reviewers.length === 0) return [];
  const notices = await callHumans(github, brief.pull, brief.config.needsHuman);
  if (notices.length === 0) await turn.save({ escalated: true });
  return notices;
}

/** Writes the summary and the check, records outcomes, and gives up the claim. */
export async function conclude(context: Admitted, turn: Turn, made: Report, routed: Routed): Promise<void> {
  const { brief, run, files } = context;
  const { pull, config } = brief;
  const host = pullHostOf(context, turn, brief);
  const reception = await readReception(host, pull, turn.state);
  const last = neverStarted(made) ? await reportOf(context.bucket, brief.previous) : undefined;
  const current = withDismissals(withEarlierFindings(made, last), reception, routed.movedOn ? '' : pull.head);
  const refusals = routed.movedOn ? [] : await escalate(context, turn, current);
  const report = { ...current, notices: [...new Set([...current.notices, ...routed.notices, ...refusals])] };
  await showResult(host, { gate: config.gate, review: report, overtaken: routed.movedOn }, reception.threads);
  await Promise.all([files.report.write(report), recordOutcomes(context, brief, report, reception)]);
  const finished = { run, subject: subjectOf(brief.pull), complete: !isIncomplete(report) };
  const reviewedSize = finished.complete ? brief.pull.size : turn.state.reviewedSize;
  await turn.save({ claim: undefined, finished: routed.movedOn ? undefined : finished, reviewedSize });
  if (routed.movedOn) return;
  context.measure('ReviewSeconds', (Date.now() - brief.admittedAt) / 1000);
  context.measure('IncompleteReviews', Number(!finished.complete));
  context.measure('FailedReviews', Number(hasFailed(report)));
}
