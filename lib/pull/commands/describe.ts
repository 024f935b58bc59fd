import { writeDescription } from '../../github/pulls/comments.ts';
import { describedBody } from '../../report/markdown/walkthrough.ts';
import { nothing } from '../admission/decision.ts';
import { type Definition, tell } from './order.ts';

export const describe: Definition = {
  usage: { describe: 'writes the summary and the walkthrough into the description' },
  async obey(host, order) {
    const { github, pull, secrets, word } = host;
    const { current } = await host.recall(pull);
    if (!current) return tell(host, order, `This commit has no review to describe. Ask for one with \`${word}\`.`);
    const body = describedBody(pull.description, current, secrets);
    if (body === undefined)
      return tell(host, order, 'The review has no summary, or the description has no room for it.');
    if (body !== pull.description) await writeDescription(github, pull, body);
    return nothing('The description is up to date.');
  },
};
