import { shortCommit } from '../../report/wording.ts';
import { couldSeeHead } from '../admission/sighting.ts';
import { refresh } from '../show.ts';
import { subjectOf } from '../state.ts';
import { askAgain, type Definition, done } from './order.ts';
import { reasonIn } from './parse.ts';

export const override: Definition = {
  usage: { 'override REASON': 'lets this commit through the gate' },
  needsOpenPull: true,
  setsCheck: true,
  problemWith: (text) => (reasonIn(text) ? undefined : 'An override needs a reason.'),
  async obey(host, order) {
    if (!(await couldSeeHead(host, order.id))) return askAgain(host, order);
    await host.save({ override: { subject: subjectOf(host.pull), by: host.sender, reason: reasonIn(order.text) } });
    await refresh(host, (await host.isUnderWay()) ? { state: 'in-progress' } : undefined);
    return done(host, order, `The gate is overridden for ${shortCommit(host.pull.head)}.`);
  },
};
