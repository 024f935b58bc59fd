import { answerQuestion } from '../ask/answer.ts';
import { ConfigError } from '../config/load.ts';
import { messageOf } from '../errors/message.ts';
import { canWrite } from '../github/people.ts';
import { admit } from '../pull/admission/admit.ts';
import { type Decision, nothing, PLAIN_REVIEW } from '../pull/admission/decision.ts';
import { admitWish, termsOf } from '../pull/admission/review.ts';
import { postAnswer } from '../pull/commands/ask.ts';
import { reportUnobeyed } from '../pull/commands/obey.ts';
import { lookUp } from '../pull/commands/table.ts';
import { checkFrom, readFacts } from '../pull/facts.ts';
import { admitDocs } from '../pull/fix/admit.ts';
import type { Admission, Check } from '../pull/host.ts';
import { groupCheck } from '../pull/merge-queue.ts';
import type { Answer } from '../pull/question.ts';
import { showCheck } from '../pull/show.ts';
import { overrideOf, subjectOf } from '../pull/state.ts';
import type { JobEvent } from './event.ts';
import { fixPull } from './fix.ts';
import type { Runtime, TokenHost } from './host.ts';
import { withRequest } from './request.ts';
import { type PullResult, reviewPull } from './review.ts';

/** The events that a review is always made for. Any other repeats the commit's result, if it has one. */
const REVIEWED_AGAIN = ['opened', 'synchronize', 'reopened', 'ready_for_review'];
const AFTERWORD = 'Re-run the failed job of Assay for the check to show it.';

export interface Job {
  event: JobEvent;
  /** `withheld` where GitHub keeps the key from the job. */
  model: 'on' | 'off' | 'withheld';
}

export interface JobResult {
  /** Absent if the job is no check of the pull request, and made no review. */
  check?: Check;
  review?: PullResult;
  /** Why there is no review. */
  why?: string;
  /** What a patch for the docs has cost. */
  fixCostUsd?: number;
}

function admissionOf(host: TokenHost, { event, model }: Job): Admission {
  const { cause, sender, isCheck } = event;
  return Object.assign(host, {
    sender,
    hasModel: model === 'on',
    hearsEveryPush: false,
    // A job that cannot post leaves no record, so a push is taken to follow a review.
    reviewedBefore: host.record.memory !== undefined || (cause?.kind === 'change' && cause.action === 'synchronize'),
    afterword: isCheck ? undefined : AFTERWORD,
    // The workflow's `concurrency` lets one job run at a time.
    isUnderWay: async () => false,
    stopReview: async () => false,
  });
}

async function decide(host: TokenHost, job: Job): Promise<Decision> {
  const { github, pull, state } = host;
  const { cause, head, rerunBy } = job.event;
  const admission = admissionOf(host, job);
  if (!cause || cause.kind === 'queue' || cause.kind === 'issue') return nothing('This event asks for nothing.');
  if (cause.kind === 'dispatch') return admitWish(admission, PLAIN_REVIEW);
  if (cause.kind !== 'change') {
    const command = cause.kind === 'comment' && cause.command ? lookUp(cause.command).name : undefined;
    if (host.mute && command !== 'review') return nothing('With the input post off, only a review can be asked for.');
    return admit(admission, cause).catch(async (error: unknown) => {
      // The log of a job that a comment starts is not in view of the pull request.
      if (cause.kind === 'comment')
        await reportUnobeyed(host, admission.sender, cause, messageOf(error)).catch(() => {});
      return host.tolerate(error) ?? nothing(messageOf(error));
    });
  }
  if (head !== undefined && head !== pull.head) return nothing('The pull request has moved on.');
  if (overrideOf(state, pull)) return nothing('The gate is overridden.');
  // A job without the key must not put its own look in the place of a review that a maintainer asked for.
  const outdone = job.model === 'withheld' && state.finished?.subject === subjectOf(pull);
  const again = !outdone && (rerunBy !== undefined || REVIEWED_AGAIN.includes(cause.action));
  const vouched = rerunBy !== undefined && head === pull.head && (await canWrite(github, pull, rerunBy));
  return admit(admission, cause, { again, allowed: vouched || job.model !== 'on' });
}

async function answer(host: TokenHost, runtime: Runtime, sender: string, decision: Decision & { next: 'answer' }) {
  const { loaded, question, requested } = decision;
  await host.flush();
  const answered = await withRequest(host, termsOf(host.pull, loaded, requested), async (request): Promise<Answer> => {
    const given = await runtime.withHost(request.config, (engine) => answerQuestion(request, engine, question));
    return given.ok ? { ...given, base: request.change.base.id } : given;
  }).catch((error: unknown): Answer => ({ ok: false, problem: messageOf(error) }));
  await postAnswer(host, sender, question, answered).catch((error: unknown) => host.tolerate(error));
}

async function review(host: TokenHost, runtime: Runtime, job: Job, decision: Decision & { next: 'review' }) {
  const { pull, state } = host;
  const { gate } = decision.loaded.config;
  const provisional = job.model === 'withheld';
  const result = await reviewPull(host, runtime, { ...decision, provisional });
  const { report, posting } = result;
  const unfinished = posting?.state === 'failed' || (provisional && gate !== 'off');
  const review = unfinished && report.status === 'complete' ? { ...report, status: 'partial' as const } : report;
  const overtaken = posting?.state === 'overtaken';
  await showCheck(host, { head: pull.head, gate, override: overrideOf(state, pull), review, overtaken });
  return result;
}

/** The job is the review's check, so what goes wrong with the docs is only a warning. */
async function keepDocs(host: TokenHost, runtime: Runtime, job: Job): Promise<number> {
  try {
    const decision = await admitDocs(admissionOf(host, job), host.pull.head);
    return decision.next === 'fix' ? await fixPull(host, runtime, decision) : 0;
  } catch (error) {
    host.warnings.add(`The docs were not brought in step. ${messageOf(error)}`);
    return 0;
  }
}

/** The result that a job's commit has already. A job that is skipped or merely succeeds would pass a required check. */
async function standingCheck(host: TokenHost, { head }: JobEvent): Promise<Check | undefined> {
  if (head !== undefined && head !== host.pull.head) {
    const loaded = await host.configOf(host.pull);
    const gate = loaded instanceof ConfigError ? 'unknown' : loaded.config.gate;
    return checkFrom(
      { head, gate, halt: { state: 'unreviewed', reason: 'The pull request has moved on.' } },
      host.word,
    );
  }
  if (!host.check) await showCheck(host, await readFacts(host));
  return host.check;
}

/** Does what the event of a workflow asks for. */
export async function runJob(host: TokenHost, runtime: Runtime, job: Job): Promise<JobResult> {
  const { event } = job;
  if (event.cause?.kind === 'queue') return { check: await groupCheck(host, event.cause) };
  const decision = await decide(host, job);
  const made = decision.next === 'review' ? await review(host, runtime, job, decision) : undefined;
  if (decision.next === 'answer') await answer(host, runtime, event.sender, decision);
  if (decision.next === 'fix') await fixPull(host, runtime, decision);
  if (!made) await host.flush();
  const why = decision.next === 'nothing' ? decision.why : 'The request was answered.';
  const check = event.isCheck ? await standingCheck(host, event) : made && host.check;
  if (!made) return { check, why };
  return { check, review: made, fixCostUsd: made.posting?.state === 'posted' ? await keepDocs(host, runtime, job) : 0 };
}
