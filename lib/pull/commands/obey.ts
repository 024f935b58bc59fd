import { canWrite } from '../../github/people.ts';
import { acknowledge } from '../../github/pulls/comments.ts';
import { readThreads } from '../../github/pulls/threads.ts';
import { type Decision, nothing } from '../admission/decision.ts';
import type { CommentCause } from '../cause.ts';
import type { Admission, PullHost } from '../host.ts';
import { admitQuestion, MAX_QUESTION_CHARACTERS, mayBeAnswered } from './ask.ts';
import { tell } from './order.ts';
import { lookUp } from './table.ts';

async function threadWith({ github, pull }: PullHost, { id, inThread }: CommentCause) {
  const threads = inThread ? await readThreads(github, pull) : [];
  return threads.find(({ comments }) => comments.some((comment) => comment.id === id));
}

/** Tells a maintainer that their command broke off, and whoever would have had an answer in a thread that there is none. */
export async function reportUnobeyed(host: PullHost, sender: string, cause: CommentCause, problem: string) {
  const { github, pull } = host;
  const { id, command } = cause;
  if ((command || sender !== pull.author) && !(await canWrite(github, pull, sender))) return;
  const thread = await threadWith(host, cause);
  if (!command && !(thread?.finding && (await mayBeAnswered(host, thread, id)))) return;
  const text = command
    ? `Assay could not carry out this command. ${problem} Give it again to try once more.`
    : `This could not be answered. ${problem}`;
  await tell(host, { id, thread }, text);
}

/** Acts on a command, or on a reply in one of Assay's threads. */
export async function admitComment(host: Admission, cause: CommentCause): Promise<Decision> {
  const { github, pull, sender } = host;
  const { id, inThread, command } = cause;
  const thread = await threadWith(host, cause);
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
  if (!host.mute) await acknowledge(github, id);
  const { needsOpenPull, obey, text } = lookUp(command);
  if (needsOpenPull && pull.state !== 'open') {
    return tell(host, { id, thread }, `This pull request is ${pull.state}, so it is not reviewed.`);
  }
  return obey(host, { id, thread, text });
}
