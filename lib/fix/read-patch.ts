import { ReviewContext } from '../findings/context.ts';
import type { Finding } from '../findings/finding.ts';
import { stands } from '../findings/standing.ts';
import type { ReviewHost, ReviewRequest } from '../review/host.ts';
import { earlierFindings } from '../review/judge/earlier.ts';
import { recheck } from '../review/judge/recheck-pass.ts';
import { review } from '../review/review.ts';
import { openSession, toHost } from '../review/session.ts';
import type { Patch } from './patch.ts';
import type { PatchCheck } from './result.ts';

/** A fresh conversation for each finding, which sees the patched code and nothing of what its writer said. */
async function recheckAll(request: ReviewRequest, host: ReviewHost, findings: Finding[]): Promise<PatchCheck[]> {
  const session = await openSession(request, host, toHost(host));
  const open = findings.map((finding): Finding => ({ ...finding, state: 'open', route: 'post' }));
  const earlier = await earlierFindings(session, request.previous && { ...request.previous, findings: open });
  const checks = earlier.map(async (each): Promise<PatchCheck> => {
    const check = { name: 'recheck', finding: each.finding.id } as const;
    const result = await recheck(session, each);
    if (!result.finding) return { ...check, status: 'unfinished', detail: result.failure?.message ?? '' };
    const { state, update = '' } = result.finding;
    const noticed = (result.noticed ?? []).map(
      ({ path, title }) => `It also noticed, unverified, in \`${path}\`: ${title}.`,
    );
    const detail = [`A fresh reading ${state === 'fixed' ? 'finds' : 'does not find'} it gone.`, update, ...noticed];
    return { ...check, status: state === 'fixed' ? 'passed' : 'failed', detail: detail.filter(Boolean).join(' ') };
  });
  return Promise.all(checks);
}

async function reviewPatch({ config, salt }: ReviewRequest, host: ReviewHost, patch: Patch, purpose: string) {
  const context = ReviewContext.parse({ title: 'A patch on top of a pull request', description: purpose });
  const report = await review({ change: patch.alone, config, context, salt }, host);
  const check = (status: PatchCheck['status'], detail: string): PatchCheck => ({ name: 'review', status, detail });
  const found = report.findings.filter((finding) => stands(finding) && !finding.preExisting);
  if (found.length > 0)
    return found.map(({ path, title, body }) => check('failed', `In \`${path}\`: ${title}. ${body}`));
  if (report.status !== 'complete') return [check('unfinished', report.problems.join(' '))];
  const skipped = report.files.filter(({ status }) => status !== 'reviewed');
  return [
    ...(skipped.length < report.files.length ? [check('passed', 'It found no defect in the patch.')] : []),
    ...skipped.map(({ path, reason }) => check('unfinished', `\`${path}\` was not read: ${reason}.`)),
  ];
}

/** Has the model recheck each finding with the patch in place, and review the patch as a change of its own. */
export async function readPatch(
  request: ReviewRequest,
  { onProgress, ...given }: ReviewHost,
  patch: Patch,
  findings: Finding[],
  instruction = '',
): Promise<PatchCheck[]> {
  // The sandbox holds the code without the patch, and a checkpoint of this review is not one of the pull request's.
  const host: ReviewHost = {
    ...given,
    sandbox: undefined,
    onProgress: (event) => 'report' in event || onProgress?.(event),
  };
  const purpose = [
    instruction,
    ...findings.map(({ title, body }) => `It is to mend this defect of the pull request: ${title}. ${body}`),
  ].join('\n');
  const checks = await Promise.all([
    recheckAll({ ...request, change: patch.whole }, host, findings),
    reviewPatch(request, host, patch, purpose),
  ]);
  return checks.flat();
}
