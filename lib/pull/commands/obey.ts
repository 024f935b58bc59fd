import { react } from '../../github/comments.ts';
import { canWrite } from '../../github/people.ts';
import { readThreads } from '../../github/threads.ts';
import { type Decision, nothing } from '../admission/decision.ts';
import type { CommentCause } from '../cause.ts';
import type { Admission } from '../host.ts';
import { tell } from './order.ts';
import { admitQuestion, MAX_QUESTION_CHARACTERS } from './question.ts';
import { lookUp } from './table.ts';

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
  const { needsOpenPull, obey, text } = lookUp(command);
  if (needsOpenPull && pull.state !== 'open') {
    return tell(host, { id, thread }, `This pull request is ${pull.state}, so it is not reviewed.`);
  }
  return obey(host, { id, thread, text });
}
