import * as z from 'zod';
import type { Thread } from '../findings/context.ts';
import type { Evidence, Finding } from '../findings/finding.ts';
import { distinctEvidence } from '../review/evidence/sources.ts';
import { isPlaceholder } from '../review/evidence/wording.ts';
import { QuoteAnswer } from '../review/find/claim.ts';
import type { ReviewHost, ReviewRequest } from '../review/host.ts';
import { showComments } from '../review/passes/briefing.ts';
import { showDiffs } from '../review/passes/diff-view.ts';
import { fitting, quoted, sections, showEvidence, tag } from '../review/passes/layout.ts';
import { showSurroundings } from '../review/passes/surroundings.ts';
import { openSession, type Session, toHost } from '../review/session.ts';

const MAX_TOKENS = 10_000;
const DIFF_ROOM = 40_000;

const ModelAnswer = z.object({ evidence: z.array(QuoteAnswer), concedes: z.boolean(), body: z.string() });

export interface Question {
  question: string;
  thread?: Pick<Thread, 'path' | 'line' | 'comments'>;
  finding?: Finding;
}

export type Answer =
  { ok: true; body: string; evidence: Evidence[]; concedes: boolean } | { ok: false; problem: string };

async function promptFor(
  { change, guidance }: Pick<Session, 'change' | 'guidance'>,
  { question, thread, finding }: Question,
): Promise<string> {
  const code = thread
    ? await showSurroundings(change, {
        path: thread.path,
        line: thread.line ?? finding?.line ?? 1,
        side: finding?.side ?? 'RIGHT',
      })
    : tag('diff', fitting(showDiffs(change.files), DIFF_ROOM));
  return sections(
    thread && guidance([thread.path]),
    code,
    finding && tag('finding', [quoted(`${finding.title}\n\n${finding.body}`), ...finding.evidence.map(showEvidence)]),
    thread && tag('thread', showComments(thread.comments.slice(-12)), { path: thread.path, line: thread.line }),
    tag('question', quoted(question)),
  );
}

/** Answers a question about a change, or a reply to a finding. An answer that misquotes the code is not given. */
export async function answerQuestion(request: ReviewRequest, host: ReviewHost, asked: Question): Promise<Answer> {
  const session = await openSession(request, host, toHost(host));
  const { answer, failure } = await session.runPass({
    name: 'answer',
    label: asked.thread?.path ?? 'a question',
    choice: session.config.models.verify,
    prompt: await promptFor(session, asked),
    output: ModelAnswer,
    quotes: ({ evidence }) => evidence,
    maxTokens: MAX_TOKENS,
  });
  if (!answer) return { ok: false, problem: failure.message };

  const { evidence, missing } = await session.sources.check(answer.evidence);
  if (missing.length > 0) return { ok: false, problem: "The model's answer quoted code that is not in the commit." };
  if (isPlaceholder(answer.body)) return { ok: false, problem: 'The model gave no real answer.' };
  const concedes = answer.concedes && asked.finding !== undefined;
  return { ok: true, body: answer.body.trim(), evidence: distinctEvidence(evidence), concedes };
}
