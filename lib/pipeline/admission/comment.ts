import { react } from '../../github/comments.ts';
import { hasStatus } from '../../github/errors.ts';
import { fileFollowUps } from '../../github/issues.ts';
import { canWrite } from '../../github/people.ts';
import { resolveThread } from '../../github/replies.ts';
import { type ReviewThread, readThreads } from '../../github/threads.ts';
import { marker } from '../../report/markers.ts';
import { answerReply } from '../../report/replies.ts';
import { paragraphs } from '../../report/safe-markdown.ts';
import { reportOf } from '../../store/runs.ts';
import { type Command, MAX_QUESTION_CHARACTERS } from '../command.ts';
import { say } from '../say.ts';
import { refresh } from '../show.ts';
import type { CommentCause } from '../trigger.ts';
import { type Admission, type Decision, nothing } from './admission.ts';
import { helpComment } from './help.ts';
import { admitQuestion } from './question.ts';
import { admitReview } from './review.ts';
import { showHalted } from './unasked.ts';

/** The comment that holds a command. */
interface Order {
  id: string;
  thread?: ReviewThread;
}

async function tell(admission: Admission, { id, thread }: Order, text: string): Promise<Decision> {
  await say(admission, admission.pull, thread, answerReply({ body: text }, { key: `command-${id}` }));
  return nothing(text);
}

async function fileIssues(admission: Admission, order: Order): Promise<Decision> {
  const { github, bucket, pull, turn } = admission;
  const followUps = (await reportOf(bucket, turn.state.previous))?.followUps ?? [];
  if (followUps.length === 0) return tell(admission, order, 'The last review has no follow-ups to file.');
  try {
    const numbers = (await fileFollowUps(github, pull, followUps)).map(({ number }) => `#${number}`);
    const body = paragraphs(marker('reply', `command-${order.id}`), `The follow-ups are filed: ${numbers.join(', ')}.`);
    await say(admission, pull, order.thread, body);
    return nothing('The follow-ups are filed.');
  } catch (error) {
    // 410 is for a repository that has issues turned off.
    if (hasStatus(error, 403, 404, 410)) return tell(admission, order, error.message);
    throw error;
  }
}

async function obey(admission: Admission, command: Command, order: Order): Promise<Decision> {
  const { github, pull, turn, settings } = admission;
  const { id, thread } = order;
  if (pull.state !== 'open' && ['review', 'pause', 'resume'].includes(command.name)) {
    return tell(admission, order, `This pull request is ${pull.state}, so it is not reviewed.`);
  }
  switch (command.name) {
    case 'review':
      return admitReview(admission, { wish: command });
    case 'ask':
      return admitQuestion(admission, { comment: id, question: command.question, thread, requested: true });
    case 'pause':
      await turn.save({ paused: true });
      // A finished review of the head stays in view.
      if (!turn.state.finished) await showHalted(admission, 'paused');
      return nothing('Reviews are paused.');
    case 'resume':
      await turn.save({ paused: false });
      return admitReview(admission, { wish: { full: false, profiles: [] } });
    case 'follow-ups':
      return fileIssues(admission, order);
    case 'dismiss':
      if (!thread?.finding) return tell(admission, order, 'To dismiss a finding, reply in its thread.');
      await resolveThread(github, thread);
      await refresh(admission, turn, admission);
      return nothing('The finding is dismissed.');
    case 'help':
      await say(admission, pull, thread, helpComment(settings.command, `command-${id}`, command.problem));
      return nothing('The commands are listed.');
  }
}

/** Acts on a command, or on a reply in one of Assay's threads. */
export async function admitComment(admission: Admission, { id, inThread, command }: CommentCause): Promise<Decision> {
  const { github, pull, sender } = admission;
  const threads = inThread ? await readThreads(github, pull) : [];
  const thread = threads.find(({ comments }) => comments.some((comment) => comment.id === id));
  if (inThread && !thread) return nothing('The comment is gone.');
  if (!command && !thread?.finding) return nothing('The thread is not one of Assay’s.');
  const trusted = await canWrite(github, pull, sender);

  if (!command) {
    if (!trusted && sender !== pull.author) return nothing('Only maintainers and the author are answered.');
    const question = thread?.comments.find((comment) => comment.id === id)?.body.slice(0, MAX_QUESTION_CHARACTERS);
    return admitQuestion(admission, { comment: id, question: question ?? '', thread, requested: false });
  }
  await react(github, id, trusted ? 'EYES' : 'CONFUSED');
  if (trusted) return obey(admission, command, { id, thread });
  // Under one key, so that a stranger cannot make Assay fill the page.
  return tell(admission, { id: 'refused', thread }, 'Only people with write access can give Assay commands.');
}
