import type { Finding } from '../findings/finding.ts';
import { clip, oneLine } from '../report/plain-text.ts';
import type { ReviewHost, ReviewRequest } from '../review/host.ts';
import { earlierFindings } from '../review/judge/earlier.ts';
import { recheck } from '../review/judge/recheck-pass.ts';
import { openSession, type Session, toHost } from '../review/session.ts';
import { Refusal } from './edits.ts';
import { type EarlierTry, type FixAnswer, writeFix } from './fix-pass.ts';
import { buildPatch } from './patch.ts';
import { readPatch } from './read-patch.ts';
import { type FixResult, type FixWish, isFixable, type PatchCheck, withoutPatch } from './result.ts';
import { runPatch, type Target } from './run-patch.ts';

const TRIES = 2;
const MAX_SCRIPT = 4000;

type Attempt = Pick<FixResult, 'status' | 'explanation' | 'patch' | 'checks'> & { patched?: Target[] };

/** The findings that a wish is for, at their lines in this commit. One whose code has changed since is rechecked. */
async function wanted(session: Session, { previous }: ReviewRequest, wish: FixWish): Promise<Finding[]> {
  const isWanted = (finding: Finding) =>
    wish.findings ? wish.findings.includes(finding.id) : !wish.instruction && isFixable(finding);
  const findings = previous?.findings.filter(isWanted).map((finding): Finding => ({ ...finding, route: 'post' })) ?? [];
  const earlier = await earlierFindings(session, previous && { ...previous, findings });
  return Promise.all(
    earlier.map(async (each) => {
      const isDoubtful = (each.stale || !each.located) && !wish.failedChecks;
      return (isDoubtful && (await recheck(session, each)).finding) || each.finding;
    }),
  );
}

/** The verifier's script holds. The writer's own may be replaced in a later try, but not taken back. */
function withScript(target: Target, { mended }: FixAnswer): Target {
  const { id, proof } = target.finding;
  const own = mended.find((each) => each.id === id)?.reproduction?.trim();
  const usable = own && own.length <= MAX_SCRIPT && !own.includes('\0');
  return { ...target, script: proof?.reproduced ? proof.script : usable ? own : target.script };
}

async function attempt(
  { request, host, session }: { request: ReviewRequest; host: ReviewHost; session: Session },
  wish: FixWish,
  targets: Target[],
  answer: FixAnswer,
): Promise<Attempt> {
  const explanation = answer.explanation.trim() || 'The model gave no explanation.';
  // Whether a finding is gone is for a recheck to say, not for the writer.
  const idle = answer.nothingToDo && targets.length === 0 && !wish.failedChecks;
  if (answer.edits.length === 0) return withoutPatch(idle ? 'nothing-to-do' : 'declined', explanation);
  const patch = await buildPatch(request.change, request.config, answer.edits, wish.only).catch((error: unknown) => {
    if (error instanceof Refusal) return error;
    throw error;
  });
  if (patch instanceof Refusal) return withoutPatch('rejected', patch.message);

  const named = targets.filter(
    ({ finding, mendedBefore }) => mendedBefore || answer.mended.some(({ id }) => id === finding.id),
  );
  const patched = named.length > 0 ? named : targets;
  const checks = await runPatch(session, patch, patched);
  const some = (status: PatchCheck['status']) => checks.some((check) => check.status === status);
  if (some('failed') || some('unfinished')) {
    const names = [...(patched.length > 0 ? ['recheck' as const] : []), 'review' as const];
    checks.push(
      ...names.map((name) => ({ name, status: 'not-run' as const, detail: 'An earlier check did not pass.' })),
    );
  } else {
    const findings = patched.map(({ finding }) => finding);
    checks.push(...(await readPatch(request, host, patch, findings, wish.instruction)));
  }
  const status = some('failed') ? 'rejected' : some('unfinished') ? 'incomplete' : 'ready';
  const title = clip(oneLine(answer.title), 100) || 'Apply a fix from the review';
  return { status, explanation, checks, patched, patch: { title, diff: patch.diff, files: patch.files } };
}

function objectionsTo({ patch, explanation, checks }: Attempt): string[] {
  const failed = checks.filter(({ status }) => status === 'failed');
  return patch
    ? failed.map(({ name, finding = '', detail, output = '' }) => `${name} ${finding}: ${detail}\n${output}`)
    : [explanation];
}

/** Writes a patch and checks it. Nothing is written anywhere, and a fault of the model gives a result, never an exception. */
export async function proposeFix(request: ReviewRequest, host: ReviewHost, wish: FixWish = {}): Promise<FixResult> {
  const notices = new Set<string>();
  const session = await openSession(request, host, (event) =>
    event.type === 'notice' ? void notices.add(event.text) : toHost(host)(event),
  );
  const findings = await wanted(session, request, wish);
  const mendedBefore = wish.failedChecks !== undefined;
  let targets = findings.flatMap((finding): Target[] =>
    mendedBefore || finding.state !== 'fixed' ? [{ finding, mendedBefore }] : [],
  );
  const end = ({ patched = [], ...last }: Attempt): FixResult => ({
    ...last,
    findings: findings.map(({ id, title, path, state }) => {
      const isPatched = last.status === 'ready' && patched.some(({ finding }) => finding.id === id);
      return { id, title, path, outcome: isPatched ? 'patched' : state === 'fixed' ? 'already-fixed' : 'left' };
    }),
    notices: [...notices],
  });

  const unknown = wish.findings?.find((id) => !findings.some((finding) => finding.id === id));
  if (unknown !== undefined) return end(withoutPatch('declined', `The review has no defect with the id ${unknown}.`));
  if (targets.length === 0 && !wish.instruction && !mendedBefore)
    return end(
      withoutPatch(
        'nothing-to-do',
        findings.length > 0 ? 'It has been fixed already.' : 'There is no confirmed finding.',
      ),
    );

  let last: Attempt | undefined;
  let earlier: EarlierTry | undefined;
  for (let tries = 1; ; tries++) {
    const { answer, failure } = await writeFix(
      session,
      targets.map(({ finding }) => finding),
      wish,
      earlier,
    );
    if (last && !answer?.edits.length) {
      notices.add(`A second try gave no patch. ${answer?.explanation ?? failure?.message}`);
      return end(last);
    }
    if (!answer) return end(withoutPatch('incomplete', failure.message));
    targets = targets.map((target) => withScript(target, answer));
    last = await attempt({ request, host, session }, wish, targets, answer);
    if (last.status !== 'rejected' || tries === TRIES) return end(last);
    earlier = { answer, objections: objectionsTo(last) };
  }
}
