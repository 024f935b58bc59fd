import { stands } from '../../findings/standing.ts';
import { resolveThread } from '../../github/pulls/replies.ts';
import { readThreads } from '../../github/pulls/threads.ts';
import { refresh, takeFeedback } from '../show.ts';
import { type Definition, done, tell } from './order.ts';
import { readDismissal } from './parse.ts';

export const dismiss: Definition = {
  usage: {
    'dismiss REASON': 'dismisses a finding, as a reply in its thread',
    'dismiss ID REASON': 'dismisses any finding, by its id in the summary',
  },
  async obey(host, order) {
    const { id, reason } = readDismissal(order.text);
    const { github, pull, state, word } = host;
    const { last, current } = await host.recall(pull);
    let { thread } = order;
    if (id) {
      const open = last?.findings.filter((one) => one.id.startsWith(id) && (stands(one) || one.state === 'dismissed'));
      const [finding, second] = open ?? [];
      if (!finding || second)
        return tell(host, order, `${id} is not the id of one open finding. The summary has them.`);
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
  },
};
