import * as z from 'zod';
import type { Wallet } from '../../budget/wallet.ts';
import { type FollowUp, Reply, Requirement } from '../../findings/report.ts';
import type { Failure } from '../../findings/usage.ts';
import { cleanPath, distinctEvidence } from '../evidence/sources.ts';
import { isPlaceholder } from '../evidence/wording.ts';
import { converse, keyOf, noteReuse } from '../passes/pass.ts';
import type { Run } from '../run.ts';
import { type Candidate, placeClaim } from './candidate.ts';
import { Claim, QuoteAnswer, quotesOf } from './claim.ts';
import { type CrossFileSubject, crossFilePrompt } from './cross-file-prompt.ts';

const MAX_TOKENS = 20_000;
const MAX_FOLLOW_UPS = 3;

const CrossFileAnswer = z.object({
  findings: z.array(Claim),
  withdrawn: z.array(z.object({ id: z.string(), reason: z.string() })),
  agreed: z.array(z.string()),
  addressed: z.array(z.string()),
  requirements: z.array(Requirement),
  followUps: z.array(z.object({ title: z.string(), body: z.string(), path: z.string().nullable() })),
  replies: z.array(Reply.extend({ evidence: z.array(QuoteAnswer) })),
  summary: z.string(),
});
type CrossFileAnswer = z.infer<typeof CrossFileAnswer>;

const Kept = z.object({ answer: CrossFileAnswer, threadIds: z.array(z.string()) });

export interface CrossFileResult
  extends Pick<CrossFileAnswer, 'withdrawn' | 'agreed' | 'addressed' | 'requirements' | 'summary'> {
  candidates: Candidate[];
  followUps: FollowUp[];
  replies: Reply[];
}

/** One reply to an open thread at the most, and only with evidence that is all in the commit. */
async function groundedReplies(run: Run, answer: CrossFileAnswer, { threads }: CrossFileSubject): Promise<Reply[]> {
  const replies: Reply[] = [];
  for (const { id } of threads) {
    const reply = answer.replies.find(({ threadId }) => threadId === id);
    if (!reply || isPlaceholder(reply.body)) continue;
    const { evidence, missing } = await run.sources.check(reply.evidence);
    if (evidence.length > 0 && missing.length === 0) replies.push({ ...reply, evidence: distinctEvidence(evidence) });
  }
  return replies;
}

async function resultOf(run: Run, answer: CrossFileAnswer, subject: CrossFileSubject): Promise<CrossFileResult> {
  const from = { pass: 'cross-file', origin: 'cross-file' } as const;
  return {
    ...answer,
    summary: isPlaceholder(answer.summary) ? '' : answer.summary.trim(),
    candidates: await Promise.all(answer.findings.map((claim) => placeClaim(run, claim, from))),
    requirements: run.context.tickets.length > 0 ? answer.requirements : [],
    followUps: answer.followUps
      .filter(({ title, body }) => !isPlaceholder(title) && !isPlaceholder(body))
      .slice(0, MAX_FOLLOW_UPS)
      .map(({ title, body, path }) => ({ title, body, path: path ? cleanPath(path) : undefined })),
    replies: run.config.conversation.answerThreads ? await groundedReplies(run, answer, subject) : [],
  };
}

/** `pieceKeys` name the change. The description and CI results are left out of the key: alone they are not worth a new pass. */
export async function runCrossFilePass(
  run: Run,
  subject: CrossFileSubject,
  { pieceKeys, wallet }: { pieceKeys: string[]; wallet: Wallet },
): Promise<{ result?: CrossFileResult; failure?: Failure }> {
  const { change, config, context } = run;
  const label = 'the whole change';
  const renames = change.files.filter(({ status }) => status === 'renamed').map(({ oldPath, path }) => [oldPath, path]);
  const key = keyOf(run, 'cross-file', config.models.crossFile, pieceKeys.toSorted(), renames, context.tickets);
  const threadIds = subject.threads.map(({ id }) => id);

  const kept = await run.memory.recall(key, Kept);
  if (kept && (!context.requested || threadIds.every((id) => kept.threadIds.includes(id)))) {
    noteReuse(run, 'cross-file', label);
    return { result: await resultOf(run, kept.answer, subject) };
  }
  const { answer, failure } = await converse(
    run,
    {
      name: 'cross-file',
      label,
      choice: config.models.crossFile,
      prompt: crossFilePrompt(run, subject),
      output: CrossFileAnswer,
      quotes: ({ findings, replies }) => [...quotesOf(findings), ...replies.flatMap(({ evidence }) => evidence)],
      maxTokens: MAX_TOKENS,
      wallet,
    },
    (fresh) => run.memory.keep(key, { answer: fresh, threadIds }),
  );
  return answer ? { result: await resultOf(run, answer, subject) } : { failure };
}
