import { ConfigError } from '../../config/load.ts';
import { digest } from '../../findings/digest.ts';
import { commitMessage, fixComment } from '../../fix/render.ts';
import { type FixResult, withoutPatch } from '../../fix/result.ts';
import { hasStatus } from '../../github/client/errors.ts';
import { createCommit, readBranchTip, readDefaultBranch } from '../../github/commits.ts';
import { type Pull, rulingBranch } from '../../github/pulls/pull.ts';
import { codeSpan, phrase } from '../../report/markdown/escaping.ts';
import { shortCommit } from '../../report/wording.ts';
import type { PullHost } from '../host.ts';
import { docsAfter } from './admit.ts';
import { type Committed, type FixOrder, keyOf } from './order.ts';
import { forbiddenPath } from './paths.ts';
import { branchOf, commitLink, commitOf, reply, sayLastWord, wasAnswered } from './replies.ts';

type Patch = NonNullable<FixResult['patch']>;
type Outcome = { commit: string } | { refusal: string };

const movedOn = ({ head }: FixOrder) => `The branch has moved on from ${shortCommit(head)}, for which it was written.`;

/** By the pull request and the configuration as they are now, since writing a patch takes minutes. */
async function refusalOf(host: PullHost, order: FixOrder, { files }: Patch): Promise<string | undefined> {
  const { github, pull } = host;
  if (pull.state !== 'open') return `The pull request is ${pull.state}.`;
  if (pull.head !== order.head) return movedOn(order);
  if (pull.fork) return 'Assay does not write to a fork.';
  const loaded = await host.configOf(pull);
  if (loaded instanceof ConfigError || !loaded.config.fix.enabled) {
    return `The configuration on ${rulingBranch(pull).branch} does not set fix.enabled.`;
  }
  const paths = files.map(({ path }) => path);
  const forbidden = await forbiddenPath(paths, loaded.config.fix.protect, order.wish.only);
  if (forbidden) return forbidden;
  if (order.unasked) {
    const { last } = await host.recall(pull);
    if (!last || !docsAfter(loaded.config, last)?.commit) return 'Its rule under fix.docs does not set commit.';
  }
  if (pull.headBranch === (await readDefaultBranch(github, pull))) return 'Assay never writes to the default branch.';
  const executable = files.find((file) => file.executable);
  return executable && `${executable.path} is executable, and GitHub's API cannot be told to keep it so.`;
}

async function commitOnce(host: PullHost, order: FixOrder, result: FixResult, patch: Patch): Promise<Outcome> {
  const { github, pull, secrets } = host;
  const earlier = await commitOf(host, order);
  if (earlier) return { commit: earlier };
  const refusal = await refusalOf(host, order, patch);
  if (refusal) return { refusal };
  try {
    const commit = { ...commitMessage(result, secrets), request: keyOf(order), parent: order.head, files: patch.files };
    return { commit: await createCommit(github, branchOf(pull), commit) };
  } catch (error) {
    if (!hasStatus(error, 403, 404, 413, 422)) throw error;
    // A call that seemed to fail may have landed just before its repeat.
    const commit = await commitOf(host, order);
    if (commit) return { commit };
    if ((await readBranchTip(github, pull, pull.headBranch)) !== order.head) return { refusal: movedOn(order) };
    return { refusal: error.message + (error.status === 403 ? ' A commit takes “Contents: write”.' : '') };
  }
}

/** Undefined where the result's own headline says it all. */
function uncommittedLead(pull: Pull, { unasked, attempt, head }: FixOrder, refusal?: string): string | undefined {
  const subject = unasked ? 'A patch for the docs' : 'A patch';
  if (refusal) return `**${subject} is ready, and was not committed.** ${phrase(refusal)}`;
  if (attempt > 1) return `**Another try gave no patch, so ${commitLink(pull, head)} still fails its checks.**`;
  return unasked ? '**The docs could not be brought in step with this change.**' : undefined;
}

/**
 * Commits a patch that is ready, or else posts it, and says what was checked. It can be called twice. `unwatched` is
 * why this host will not learn what CI makes of the commit. Otherwise the caller goes on with `lookAtChecks`.
 */
export async function deliverFix(
  host: PullHost,
  order: FixOrder,
  result: FixResult,
  unwatched?: string,
): Promise<Committed | undefined> {
  const { pull, secrets } = host;
  const { status, patch } = result;
  const volunteered = order.unasked && order.attempt === 1;
  if (volunteered && status === 'nothing-to-do') return undefined;
  const outcome = status === 'ready' && patch ? await commitOnce(host, order, result, patch) : undefined;

  if (outcome && 'commit' in outcome) {
    const { commit } = outcome;
    if (!unwatched) await host.save({ unchecked: commit });
    const lead = `**Committed ${commitLink(pull, commit)}.** ${unwatched ?? 'Assay now waits for the required checks.'}`;
    await reply(host, order, fixComment(result, { key: keyOf(order), lead, secrets }));
    return { commit, findings: result.findings.flatMap(({ id, outcome }) => (outcome === 'patched' ? id : [])) };
  }
  // Each push brings the docs up again, and the same news is told once.
  const key = volunteered ? `docs-${digest(status, outcome ? (patch?.diff ?? '') : '')}` : keyOf(order);
  const lead = uncommittedLead(pull, order, outcome?.refusal);
  await reply(host, order, fixComment(result, { key, lead, showPatch: true, secrets }));
  return undefined;
}

/** For a try that broke off at any point. */
export async function abandonFix(host: PullHost, order: FixOrder, problem: string): Promise<void> {
  const commit = await commitOf(host, order);
  if (!commit) return void (await deliverFix(host, order, withoutPatch('incomplete', problem)));
  const name = commitLink(host.pull, commit);
  const news = (await wasAnswered(host, order, 'end'))
    ? `**Assay may not go on from ${name}, as its run broke off.** ${codeSpan(host.word)} reviews the commit.`
    : `**Assay committed ${name}, and does not know whether its checks pass.**`;
  await sayLastWord(host, order, `${news} ${phrase(problem)}`, 'broken');
}
