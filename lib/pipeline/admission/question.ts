import { ConfigError } from '../../config/load.ts';
import { engineThread, type ReviewThread } from '../../github/threads.ts';
import { answerReply } from '../../report/replies.ts';
import { redactAll } from '../../secrets/redact.ts';
import { reportOf } from '../../store/runs.ts';
import { openAccount } from '../accounts.ts';
import { say } from '../say.ts';
import { type Admission, briefOf, configOf, type Decision, enter, isStopped, nothing, STOPPED } from './admission.ts';

/** How the key of any other answer starts. The id of the comment that it answers follows. */
export const ANSWERED = 'answered-';

interface Asked {
  comment: string;
  question: string;
  thread?: ReviewThread;
  /** It came by the command, and not as a mere reply. */
  requested: boolean;
}

/** Starts a task to answer a question, or a reply in one of Assay's threads. */
export async function admitQuestion(admission: Admission, asked: Asked): Promise<Decision> {
  const { bucket, pull, settings, turn } = admission;
  const { comment, thread, requested } = asked;
  const decline = async (why: string) => {
    if (requested) await say(admission, pull, thread, answerReply({ body: why }, { key: ANSWERED + comment }));
    return nothing(why);
  };
  if (settings.model.provider === 'none') return decline('This deployment has no model, so it cannot answer.');
  if (turn.state.paused && !requested) return nothing('Reviews are paused.');
  const loaded = await configOf(admission).catch((error: unknown) => {
    if (!(error instanceof ConfigError)) throw error;
  });
  if (!loaded) return decline(`The configuration on ${pull.baseBranch} is not valid, so this cannot be answered.`);
  if (thread && !requested) {
    // Counted here and not in the thread, or a burst of replies would all be paid for before the first had its answer.
    const { answered } = turn.state;
    const replies = [...new Set([...(answered[thread.id] ?? []), comment])];
    if (replies.length > loaded.config.conversation.maxReplies) return nothing('The thread has had its answers.');
    await turn.save({ answered: { ...answered, [thread.id]: replies } });
  }

  const finding = (await reportOf(bucket, turn.state.previous))?.findings.find(({ id }) => id === thread?.finding);
  const question = redactAll({ comment, question: asked.question, thread: thread && engineThread(thread), finding });
  if (await isStopped(admission)) return STOPPED;
  const { brief } = await openAccount(admission, { ...briefOf(admission, loaded, requested), question });
  return enter(admission, brief);
}
