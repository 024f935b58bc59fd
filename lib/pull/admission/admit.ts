import { canWrite } from '../../github/people.ts';
import type { Cause } from '../cause.ts';
import { admitComment } from '../commands/obey.ts';
import { admitDocs, admitFix } from '../fix/admit.ts';
import type { Admission } from '../host.ts';
import { refresh, takeFeedback } from '../show.ts';
import { type Decision, nothing, PLAIN_REVIEW } from './decision.ts';
import { admitChange, admitWish, type Hint } from './review.ts';
import { sightHead } from './sighting.ts';

async function admitRerun(host: Admission, head: string | undefined): Promise<Decision> {
  const { github, pull, sender } = host;
  if (!(await canWrite(github, pull, sender))) return nothing(`${sender} has no write access.`);
  if (pull.state !== 'open') return nothing(`The pull request is ${pull.state}.`);
  const unseen = head !== pull.head && !(await canWrite(github, pull, pull.author));
  return unseen ? nothing('That check is of another commit than the head.') : admitWish(host, PLAIN_REVIEW);
}

async function admitClosing(host: Admission): Promise<Decision> {
  const { pull } = host;
  if (pull.state === 'open') return nothing('The pull request has been opened again.');
  const stopped = await host.stopReview(`The pull request was ${pull.state}.`);
  if ((await takeFeedback(host)) && !stopped && (await host.recall(pull)).current) await refresh(host);
  return nothing(`The pull request is ${pull.state}.`);
}

/** Decides what an event comes to, from the pull request as it is now, and does all of it that needs no model. */
export async function admit(host: Admission, cause: Exclude<Cause, { kind: 'queue' | 'issue' }>, more?: Partial<Hint>) {
  if (host.pull.state === 'open') await sightHead(host, cause);
  switch (cause.kind) {
    case 'change':
      return admitChange(host, { ...cause, ...more });
    case 'comment':
      return admitComment(host, cause);
    case 'rerun':
      return admitRerun(host, cause.head);
    case 'docs':
      return admitDocs(host, cause.head);
    case 'fix':
      return admitFix(host, cause.order);
    case 'closed':
      return admitClosing(host);
  }
}
