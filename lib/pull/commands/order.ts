import type { ReviewThread } from '../../github/pulls/threads.ts';
import { answerReply } from '../../report/comments/replies.ts';
import { shortCommit } from '../../report/wording.ts';
import { type Decision, nothing } from '../admission/decision.ts';
import type { Admission, PullHost } from '../host.ts';
import { refresh, say } from '../show.ts';

/** A command, from someone with write access. */
export interface Order {
  /** The node id of its comment. */
  id: string;
  thread?: ReviewThread;
  /** What follows the command's name. */
  text: string;
}

/** All that is known of one command. */
export interface Definition {
  /** For the help: each way to write it, without the trigger word, and what that does. */
  usage: Record<string, string>;
  /** It is refused on a closed pull request. */
  needsOpenPull?: boolean;
  /** Whoever gives it waits for the check, so a failure to obey it must show there. */
  setsCheck?: boolean;
  /** What is wrong with the text, if anything. */
  problemWith?(text: string): string | undefined;
  obey(host: Admission, order: Order): Promise<Decision>;
}

/** Answers the command, once. */
export async function tell(host: PullHost, { id, thread }: Omit<Order, 'text'>, text: string): Promise<Decision> {
  await say(host, thread, answerReply({ body: text }, { key: `command-${id}`, secrets: host.secrets }));
  return nothing(text);
}

/** Says that it is done only where the check cannot show that. */
export const done = async (host: Admission, order: Order, text: string): Promise<Decision> =>
  host.afterword ? tell(host, order, `${text} ${host.afterword}`) : nothing(text);

export async function askAgain(host: Admission, order: Order): Promise<Decision> {
  // Such a host keeps its sighting in the summary. Without one, it might have to ask each time.
  if (!host.hearsEveryPush) await refresh(host);
  return tell(
    host,
    order,
    `The head is now ${shortCommit(host.pull.head)}, which may have been pushed after this comment. Look at it, then give the command again.`,
  );
}
