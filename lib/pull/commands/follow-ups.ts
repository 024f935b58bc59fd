import { hasStatus } from '../../github/client/errors.ts';
import { fileFollowUps } from '../../github/issues.ts';
import { marker } from '../../report/comments/markers.ts';
import { paragraphs } from '../../report/markdown/escaping.ts';
import { nothing } from '../admission/decision.ts';
import { say } from '../show.ts';
import { type Definition, tell } from './order.ts';

export const followUps: Definition = {
  usage: { 'follow-ups': 'files the summary’s follow-ups as issues' },
  async obey(host, order) {
    const { github, pull, secrets } = host;
    const found = (await host.recall(pull)).last?.followUps ?? [];
    if (found.length === 0) return tell(host, order, 'The last review has no follow-ups to file.');
    try {
      const numbers = (await fileFollowUps(github, pull, found, secrets)).map(({ number }) => `#${number}`);
      const body = paragraphs(
        marker('reply', `command-${order.id}`),
        `The follow-ups are filed: ${numbers.join(', ')}.`,
      );
      await say(host, order.thread, body);
      return nothing('The follow-ups are filed.');
    } catch (error) {
      // 410 is for a repository that has issues turned off.
      if (hasStatus(error, 403, 404, 410)) return tell(host, order, error.message);
      throw error;
    }
  },
};
