import { Profile } from '../../config/schema.ts';
import { type Decision, nothing, PLAIN_REVIEW, type Wish } from '../admission/decision.ts';
import { admitWish, showHalted } from '../admission/review.ts';
import { coversHead } from '../admission/sighting.ts';
import type { Admission } from '../host.ts';
import { isCurrent } from '../state.ts';
import { askAgain, type Definition, type Order } from './order.ts';
import { wordsOfLine } from './parse.ts';

async function start(host: Admission, order: Order, wish: Wish): Promise<Decision> {
  return (await coversHead(host, order.id)) ? admitWish(host, wish) : askAgain(host, order);
}

export function wishIn(text: string): Wish {
  const words = wordsOfLine(text);
  return { full: words.includes('full'), profiles: Profile.options.filter((profile) => words.includes(profile)) };
}

export const review: Definition = {
  usage: {
    '': 'reviews what has changed since the last review',
    full: 'reviews everything afresh',
    security: `reviews with a focus: ${Profile.options.join(', ')}`,
  },
  needsOpenPull: true,
  setsCheck: true,
  problemWith(text) {
    const unknown = wordsOfLine(text).find((one) => one !== 'full' && !Profile.safeParse(one).success);
    return unknown && `"${unknown.slice(0, 40)}" is not a command.`;
  },
  obey: (host, order) => start(host, order, wishIn(order.text)),
};

export const pause: Definition = {
  usage: { pause: 'stops reviews of this pull request' },
  needsOpenPull: true,
  async obey(host) {
    const why = 'Reviews are paused.';
    await host.save({ paused: true });
    // A finished review of the head stays in view.
    if (!isCurrent(host.state.finished, host.pull)) await showHalted(host, { why, halt: { state: 'paused' } });
    return nothing(why);
  },
};

export const resume: Definition = {
  usage: { resume: 'starts them again' },
  needsOpenPull: true,
  setsCheck: true,
  async obey(host, order) {
    await host.save({ paused: false });
    return start(host, order, PLAIN_REVIEW);
  },
};
