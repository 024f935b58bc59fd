import { type Branch, findCommit } from '../../github/commits.ts';
import { findReply } from '../../github/pulls/comments.ts';
import type { Pull } from '../../github/pulls/pull.ts';
import { readThreads } from '../../github/pulls/threads.ts';
import { marker } from '../../report/comments/markers.ts';
import { link } from '../../report/links.ts';
import { paragraphs } from '../../report/markdown/escaping.ts';
import { shortCommit } from '../../report/wording.ts';
import type { PullHost } from '../host.ts';
import { say } from '../show.ts';
import { type FixOrder, keyOf, type Try } from './order.ts';

export const branchOf = ({ owner, repo, headBranch }: Pull): Branch => ({ owner, repo, branch: headBranch });

/** The commit that a try has made already. Assay never writes to a fork. */
export const commitOf = async ({ github, pull }: PullHost, order: Try): Promise<string | undefined> =>
  pull.fork ? undefined : findCommit(github, branchOf(pull), keyOf(order));

export const commitLink = ({ repoUrl }: Pull, commit: string): string =>
  link(shortCommit(commit), `${repoUrl}/commit/${commit}`);

const threadOf = async ({ github, pull }: PullHost, { thread }: Try) =>
  thread === undefined ? undefined : (await readThreads(github, pull)).find(({ id }) => id === thread);

/** Where the fix was asked for, or on the pull request if that thread is gone. */
export const reply = async (host: PullHost, order: FixOrder, body: string): Promise<void> =>
  say(host, await threadOf(host, order), body);

/** How a try can end. One that has come to its `end` can still break off before it has handed on to the next run. */
type Ending = 'end' | 'broken';

const replyKeyOf = (order: Try, ending?: Ending) => (ending ? `${keyOf(order)}/${ending}` : keyOf(order));

/** The last word on a try, in Markdown. There is only one for each ending. */
export const sayLastWord = (host: PullHost, order: FixOrder, text: string, ending: Ending = 'end'): Promise<void> =>
  reply(host, order, paragraphs(marker('reply', replyKeyOf(order, ending)), text));

export async function wasAnswered(host: PullHost, order: Try, ending?: Ending): Promise<boolean> {
  const [thread, key] = [await threadOf(host, order), replyKeyOf(order, ending)];
  if (thread) return thread.comments.some(({ replyKey }) => replyKey === key);
  return (await findReply(host.github, host.pull, key)) !== undefined;
}
