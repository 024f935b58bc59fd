import { isFixable } from '../../fix/result.ts';
import { nothing } from '../admission/decision.ts';
import { coversHead } from '../admission/sighting.ts';
import { admitFix, wasTried } from '../fix/admit.ts';
import { readReception, withDismissals } from '../reception.ts';
import { askAgain, type Definition, tell } from './order.ts';
import { splitId, wordsOfLine } from './parse.ts';

const MAX_INSTRUCTION_CHARACTERS = 4000;
const FILLERS = ['this', 'that', 'it', 'these', 'them', 'all', 'thanks'];

export const fix: Definition = {
  usage: {
    fix: 'fixes the finding of this thread, or elsewhere all confirmed findings',
    'fix ID': 'fixes one finding, by its id in the summary',
    'fix INSTRUCTION': 'makes the change that you describe',
  },
  needsOpenPull: true,
  problemWith: ({ length }) =>
    length > MAX_INSTRUCTION_CHARACTERS
      ? `An instruction can have at most ${MAX_INSTRUCTION_CHARACTERS} characters.`
      : undefined,
  async obey(host, order) {
    const { pull, state, word } = host;
    const firstTry = { request: order.id, attempt: 1, thread: order.thread?.id };
    // A repeated event would otherwise be told that there is nothing to fix.
    if (await wasTried(host, firstTry)) return nothing('This request has had its fix.');
    if (!(await coversHead(host, order.id))) return askAgain(host, order);
    const { id = order.thread?.finding, rest } = splitId(order.text);
    const says = wordsOfLine(rest.replace(/\s+/g, ' ')).some((one) => !FILLERS.includes(one));
    const instruction = says ? rest.trim() : undefined;
    const { last } = await host.recall(pull);
    if (!last && (id || !instruction))
      return tell(host, order, `There is no review yet. Ask for one with \`${word}\`.`);

    const known = last ? withDismissals(last, await readReception(host, pull, state), pull.head).findings : [];
    const findings = known.filter((one) => (id ? one.id.startsWith(id) : !instruction && isFixable(one)));
    const [first] = findings;
    if (id && findings.length !== 1) return tell(host, order, `${id} is not the id of one finding of the last review.`);
    if (!first && !instruction) return tell(host, order, 'There is no confirmed finding to fix.');
    const ended = first?.state === 'fixed' || first?.state === 'dismissed';
    if (ended && !instruction) return tell(host, order, `That finding has been ${first.state} already.`);

    const wish = { findings: ended ? [] : findings.map((one) => one.id), instruction };
    return admitFix(host, { ...firstTry, head: pull.head, wish, unasked: false });
  },
};
