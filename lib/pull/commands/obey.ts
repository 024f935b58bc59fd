import { stands } from '../../findings/standing.ts';
import { react } from '../../github/comments.ts';
import { hasStatus } from '../../github/errors.ts';
import { fileFollowUps } from '../../github/issues.ts';
import { canWrite } from '../../github/people.ts';
import { resolveThread } from '../../github/replies.ts';
import { type ReviewThread, readThreads } from '../../github/threads.ts';
import { marker } from '../../report/markers.ts';
import { answerReply } from '../../report/replies.ts';
import { paragraphs } from '../../report/safe-markdown.ts';
import { shortCommit } from '../../report/wording.ts';
import { type Decision, nothing, PLAIN_REVIEW, type Wish } from '../admission/decision.ts';
import { admitWish, showHalted } from '../admission/review.ts';
import { couldSeeHead } from '../admission/sighting.ts';
import type { CommentCause } from '../cause.ts';
import type { Admission } from '../host.ts';
import { refresh, say, takeFeedback } from '../show.ts';
import { subjectOf } from '../state.ts';
import { helpComment } from './help.ts';
import { type Command, MAX_QUESTION_CHARACTERS } from './parse.ts';
import { admitQuestion } from './question.ts';

/** The comment that holds a command. */
interface Order {
  id: string;
  thread?: ReviewThread;
}

async function tell(host: Admission, { id, thread }: Order, text: string): Promise<Decision> {
  await say(host, thread, answerReply({ body: text }, { key: `command-${id}` }));
  return nothing(text);
}

const done = async (host: Admission, order: Order, text: string): Promise<Decision> =>
  host.afterword ? tell(host, order, `${text} ${host.afterword}`) : nothing(text);

const askAgain = (host: Admission, order: Order): Promise<Decision> =>
  tell(
    host,
    order,
    `The head is now ${shortCommit(host.pull.head)}, which may have been pushed after this comment. Look at it, then give the command again.`,
  );

/** A maintainer's word lets an outsider's code be paid for and run, so it covers only the commit that they could see. */
async function review(host: Admission, order: Order, wish: Wish): Promise<Decision> {
  const { github, pull } = host;
  const covered = (await canWrite(github, pull, pull.author)) || (await couldSeeHead(host, order.id));
  return covered ? admitWish(host, wish) : askAgain(host, order);
}

async function override(host: Admission, order: Order, reason: string): Promise<Decision> {
  if (!(await couldSeeHead(host, order.id))) return askAgain(host, order);
  await host.save({ override: { subject: subjectOf(host.pull), by: host.sender, reason } });
  await refresh(host, (await host.isUnderWay()) ? { state: 'in-progress' } : undefined);
  return done(host, order, `The gate is overridden for ${shortCommit(host.pull.head)}.`);
}

async function dismiss(host: Admission, order: Order, { id, reason = '' }: { id?: string; reason?: string }) {
  const { github, pull, state, word } = host;
  const { last, current } = await host.recall(pull);
  let { thread } = order;
  if (id) {
    const open = last?.findings.filter((one) => one.id.startsWith(id) && (stands(one) || one.state === 'dismissed'));
    const [finding, second] = open ?? [];
    if (!finding || second) return tell(host, order, `${id} is not the id of one open finding. The summary has them.`);
    await host.save({ dismissed: { ...state.dismissed, [finding.id]: reason } });
    thread = (await readThreads(github, pull)).find((one) => one.finding === finding.id);
  } else if (!thread?.finding) {
    return tell(
      host,
      order,
      `To dismiss a finding, reply in its thread, or write \`${word} dismiss ID REASON\` with its id from the summary.`,
    );
  }
  if (thread) await resolveThread(github, thread);
  await takeFeedback(host);
  if (current || !(await host.isUnderWay())) await refresh(host);
  return done(host, order, 'The finding is dismissed.');
}

async function fileIssues(host: Admission, order: Order): Promise<Decision> {
  const { github, pull } = host;
  const followUps = (await host.recall(pull)).last?.followUps ?? [];
  if (followUps.length === 0) return tell(host, order, 'The last review has no follow-ups to file.');
  try {
    const numbers = (await fileFollowUps(github, pull, followUps)).map(({ number }) => `#${number}`);
    const body = paragraphs(marker('reply', `command-${order.id}`), `The follow-ups are filed: ${numbers.join(', ')}.`);
    await say(host, order.thread, body);
    return nothing('The follow-ups are filed.');
  } catch (error) {
    // 410 is for a repository that has issues turned off.
    if (hasStatus(error, 403, 404, 410)) return tell(host, order, error.message);
    throw error;
  }
}

const FOR_OPEN_PULLS: Command['name'][] = ['review', 'pause', 'resume', 'override'];

async function obey(host: Admission, command: Command, order: Order): Promise<Decision> {
  const { pull } = host;
  const { id, thread } = order;
  if (pull.state !== 'open' && FOR_OPEN_PULLS.includes(command.name)) {
    return tell(host, order, `This pull request is ${pull.state}, so it is not reviewed.`);
  }
  switch (command.name) {
    case 'review':
      return review(host, order, command);
    case 'ask':
      return admitQuestion(host, { comment: id, question: command.question, thread, requested: true });
    case 'pause':
      await host.save({ paused: true });
      // A finished review of the head stays in view.
      if (host.state.finished?.subject === subjectOf(pull)) return nothing('Reviews are paused.');
      await showHalted(host, { why: 'Reviews are paused.', halt: { state: 'paused' } });
      return nothing('Reviews are paused.');
    case 'resume':
      await host.save({ paused: false });
      return review(host, order, PLAIN_REVIEW);
    case 'follow-ups':
      return fileIssues(host, order);
    case 'dismiss':
      return dismiss(host, order, command);
    case 'override':
      return override(host, order, command.reason);
    case 'help':
      await say(host, thread, helpComment(host.word, `command-${id}`, command.problem));
      return nothing('The commands are listed.');
  }
}

/** Acts on a command, or on a reply in one of Assay's threads. */
export async function admitComment(host: Admission, { id, inThread, command }: CommentCause): Promise<Decision> {
  const { github, pull, sender } = host;
  const threads = inThread ? await readThreads(github, pull) : [];
  const thread = threads.find(({ comments }) => comments.some((comment) => comment.id === id));
  if (inThread && !thread) return nothing('The comment is gone.');
  if (!command && !thread?.finding) return nothing('The thread is not one of Assay’s.');
  const trusted = await canWrite(github, pull, sender);

  if (!command) {
    if (!trusted && sender !== pull.author) return nothing('Only maintainers and the author are answered.');
    const question = thread?.comments.find((comment) => comment.id === id)?.body.slice(0, MAX_QUESTION_CHARACTERS);
    return admitQuestion(host, { comment: id, question: question ?? '', thread, requested: false });
  }
  // Under one key, so that a stranger cannot make Assay fill the page.
  if (!trusted) return tell(host, { id: 'refused', thread }, 'Only people with write access can give Assay commands.');
  if (!host.mute) await react(github, id, 'EYES');
  return obey(host, command, { id, thread });
}
