import { commentOnce } from '../github/comments.ts';
import type { Pull } from '../github/pull.ts';
import { replyOnce } from '../github/replies.ts';
import type { ReviewThread } from '../github/threads.ts';
import type { RunContext } from './step.ts';

/** Posts `body` where the comment that it answers was made, unless it is there already. */
export async function say({ github }: RunContext, pull: Pull, thread: ReviewThread | undefined, body: string) {
  await (thread ? replyOnce(github, pull, thread, body) : commentOnce(github, pull, body));
}
