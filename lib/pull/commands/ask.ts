import { ConfigError } from '../../config/load.ts';
import { canWrite } from '../../github/people.ts';
import { rulingBranch } from '../../github/pulls/pull.ts';
import { resolveThread } from '../../github/pulls/replies.ts';
import { engineThread, type ReviewThread, readThreads } from '../../github/pulls/threads.ts';
import { answerReply } from '../../report/comments/replies.ts';
import { redactAll } from '../../secrets/redact.ts';
import { type Decision, nothing } from '../admission/decision.ts';
import type { Admission, PullHost } from '../host.ts';
import type { Answer, Question } from '../question.ts';
import { CONCEDED } from '../reception.ts';
import { refresh, say, takeFeedback } from '../show.ts';
import type { Definition } from './order.ts';

export const MAX_QUESTION_CHARACTERS = 4000;

/** How the key of an answer starts that concedes nothing. The id of the comment that it answers follows. */
const ANSWERED = 'answered-';

interface Asked {
  comment: string;
  question: string;
  thread?: ReviewThread;
  /** It came by the command, and not as a mere reply. */
  requested: boolean;
}

const repliesWith = ({ state }: PullHost, thread: ReviewThread, comment: string) => [
  ...new Set([...(state.answered[thread.id] ?? []), comment]),
];

/** For a reply that could not be admitted. What kept it out may keep the configuration from being read too. */
export async function mayBeAnswered(host: PullHost, thread: ReviewThread, comment: string): Promise<boolean> {
  const loaded = await host.configOf(host.pull).catch(() => undefined);
  if (host.state.paused || loaded instanceof ConfigError) return false;
  return repliesWith(host, thread, comment).length <= (loaded?.config.conversation.maxReplies ?? 1);
}

/** Lets a question through to the model, or a reply in one of Assay's threads. */
export async function admitQuestion(host: Admission, asked: Asked): Promise<Decision> {
  const { pull, state } = host;
  const { comment, thread, requested } = asked;
  const decline = async (why: string) => {
    if (requested) await say(host, thread, answerReply({ body: why }, { key: ANSWERED + comment }));
    return nothing(why);
  };
  if (!host.hasModel) return decline('Assay has no model here, so it cannot answer.');
  if (state.paused && !requested) return nothing('Reviews are paused.');
  const loaded = await host.configOf(pull);
  if (loaded instanceof ConfigError) {
    return decline(`The configuration on ${rulingBranch(pull).branch} is not valid, so this cannot be answered.`);
  }
  if (thread && !requested) {
    // Counted here and not in the thread, or a burst of replies would all be paid for before the first had its answer.
    const replies = repliesWith(host, thread, comment);
    if (replies.length > loaded.config.conversation.maxReplies) return nothing('The thread has had its answers.');
    await host.save({ answered: { ...state.answered, [thread.id]: replies } });
  }

  const finding = (await host.recall(pull)).last?.findings.find(({ id }) => id === thread?.finding);
  const question = redactAll({ comment, question: asked.question, thread: thread && engineThread(thread), finding });
  return { next: 'answer', loaded, question, requested };
}

export const ask: Definition = {
  usage: { 'ask QUESTION': 'answers from the code' },
  problemWith(text) {
    const { length } = text.trim();
    if (length > MAX_QUESTION_CHARACTERS) return `A question can have at most ${MAX_QUESTION_CHARACTERS} characters.`;
    return length === 0 ? 'The question is missing.' : undefined;
  },
  obey: (host, { id, thread, text }) =>
    admitQuestion(host, { comment: id, question: text.trim(), thread, requested: true }),
};

/** Posts the answer to the question of `sender`, or says that there is none. `head` is the commit that it quotes. */
export async function postAnswer(
  host: PullHost,
  sender: string,
  question: Question,
  answer: Answer,
  head = host.pull.head,
) {
  const { github, pull, secrets } = host;
  const threads = question.thread ? await readThreads(github, pull) : [];
  const thread = threads.find(({ id }) => id === question.thread?.id);
  if (question.thread && !thread) return;
  const said = (key: string) => thread?.comments.some(({ replyKey }) => replyKey === key + question.comment);
  // That may be the word that the run was stopped, after which nothing is conceded.
  if (said(ANSWERED)) return;

  // Anyone may be told that they are right, but only a maintainer's argument takes a finding away.
  const withdrawn = answer.ok && answer.concedes && (await canWrite(github, pull, sender));
  const text = answer.ok ? answer : { body: `This could not be answered. ${answer.problem}` };
  const base = answer.ok ? answer.base : pull.base;
  const links = { repoUrl: pull.repoUrl, base, head, rulesCommit: rulingBranch(pull).tip };
  const key = (withdrawn ? CONCEDED : ANSWERED) + question.comment;
  if (!said(CONCEDED)) await say(host, thread, answerReply(text, { key, links, secrets }));
  if (!withdrawn || !thread) return;
  await resolveThread(github, thread);
  await takeFeedback(host);
  if ((await host.recall(pull)).current) await refresh(host);
}
