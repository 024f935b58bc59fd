import { answerQuestion } from '../../ask/answer.ts';
import { Wallet } from '../../budget/wallet.ts';
import { messageOf } from '../../errors/message.ts';
import { failedReport } from '../../findings/report.ts';
import { proposeFix } from '../../fix/fix.ts';
import { withoutPatch } from '../../fix/result.ts';
import type { Model } from '../../model/model.ts';
import { RepositoryError } from '../../repo/repository.ts';
import type { ReviewHost, ReviewRequest } from '../../review/host.ts';
import { review, reviewShard } from '../../review/review.ts';
import { maskAccounts } from '../../secrets/accounts.ts';
import { redact } from '../../secrets/redact.ts';
import { answerStore } from '../../store/answers.ts';
import type { Bucket } from '../../store/bucket.ts';
import type { Grant } from '../../store/grants.ts';
import { type Brief, type Result, runFiles } from '../../store/runs.ts';
import { triageIssue } from '../../triage/triage.ts';
import { Recorder } from './recorder.ts';
import { withRequest } from './request.ts';
import { withSandbox } from './sandbox.ts';

export interface TaskContext {
  bucket: Bucket;
  model?: Model;
  registries: ReviewHost['registries'];
  transcripts: boolean;
  /** Aborts when the task is told to stop. */
  stopped: AbortSignal;
  /** False once the run has taken the grant back, as it does when it has lost sight of the task. */
  isGranted(): Promise<boolean>;
  log(message: string): void;
}

async function work(brief: Brief, { shard, seconds }: Grant, request: ReviewRequest, host: ReviewHost) {
  const { question, fix, triage } = brief;
  if (question) return { answer: { ...(await answerQuestion(request, host, question)), base: request.change.base.id } };
  if (triage) return { triage: await triageIssue(request, host, triage) };
  const terms = { policy: brief.sandbox, seconds };
  if (fix) return { fix: await withSandbox(terms, request, host, (all) => proposeFix(request, all, fix.wish)) };
  if (!shard) return { report: await withSandbox(terms, request, host, (all) => review(request, all)) };
  await reviewShard(request, host, shard);
  return {};
}

/** What a fault that another try would meet again comes to. */
function refusal({ question, fix, triage, pull }: Brief, problem: string): Partial<Result> {
  if (question) return { answer: { ok: false, problem } };
  if (triage) return { triage: { ok: false, problem } };
  return fix ? { fix: withoutPatch('incomplete', problem) } : { report: failedReport(pull.base, pull.head, problem) };
}

/** Does what a grant assigns, and leaves the result in the bucket. Throws if another task might do better. */
export async function runTask(context: TaskContext, grant: Grant): Promise<void> {
  const { bucket, model, registries, transcripts, isGranted, log } = context;
  const withdrawn = new AbortController();
  const stopped = AbortSignal.any([context.stopped, withdrawn.signal]);
  const startedAt = Date.now();
  const files = runFiles(bucket, grant.run);
  const brief = await files.brief.read();
  const recorder = new Recorder(files, grant.task, { log, transcripts });
  // The passes share out the limit, so it must be the money that there is.
  if (grant.shortage) brief.config.limits.maxCostUsd = grant.maxCostUsd;
  let final = false;
  const wallet = new Wallet(grant.maxCostUsd, {
    // The run withdraws the grant and then reads the journal. So either it charges for a call, or the call is not made.
    async journal(sums) {
      await files.spending(grant.task).write({ ...sums, seconds: (Date.now() - startedAt) / 1000, final });
      if (sums.inFlightUsd > 0 && !(await isGranted())) withdrawn.abort();
      withdrawn.signal.throwIfAborted();
    },
  });
  const signal = AbortSignal.any([stopped, AbortSignal.timeout(Math.ceil(grant.seconds * 1000))]);
  const host = {
    model,
    wallet,
    signal,
    registries,
    outlastsOutages: true,
    store: answerStore(bucket, brief.target),
    onProgress: recorder.onProgress,
  };

  try {
    const done = await withRequest(bucket, grant, brief, signal, (request) => work(brief, grant, request, host));
    await recorder.end({ ...done, ended: !stopped.aborted });
  } catch (error) {
    const problem = maskAccounts(redact(messageOf(error), [grant.token]));
    if (error instanceof RepositoryError) return await recorder.end({ ...refusal(brief, problem), ended: true });
    if (signal.aborted && !stopped.aborted) {
      return await recorder.end({
        ...refusal(brief, 'The time limit was reached before the change was read.'),
        ended: true,
      });
    }
    await recorder.end({ crash: problem, ended: false });
    throw error;
  } finally {
    final = true;
    await wallet.flush();
  }
}
