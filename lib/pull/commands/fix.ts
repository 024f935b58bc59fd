import { isFixable } from '../../fix/result.ts';
import type { ReviewThread } from '../../github/pulls/threads.ts';
import { redact } from '../../secrets/redact.ts';
import { nothing } from '../admission/decision.ts';
import { coversHead } from '../admission/sighting.ts';
import { admitFix, wasTried } from '../fix/admit.ts';
import type { Admission } from '../host.ts';
import { readReception, withDismissals } from '../reception.ts';
import { askAgain, type Definition, tell } from './order.ts';
import { parseCommand, splitId, wordsOfLine } from './parse.ts';

const MAX_INSTRUCTION_CHARACTERS = 4000;
const FILLERS = ['this', 'that', 'it', 'these', 'them', 'all', 'thanks'];

/** What the sender asks for in a thread that a person started. The words of others are no instruction. */
function instructionIn(thread: ReviewThread, { sender, word }: Admission, typed: string | undefined) {
  const own = thread.comments.filter(
    ({ author, ours, body }) => author === sender && !ours && !parseCommand(body, word),
  );
  if (own.length === 0 && !typed) return undefined;
  const place = `About ${JSON.stringify(thread.path)}${thread.line === null ? '' : `, line ${thread.line}`}:`;
  const said = redact(own.map(({ body }) => body).join('\n\n')).slice(0, MAX_INSTRUCTION_CHARACTERS);
  return [place, typed, said].filter(Boolean).join('\n\n');
}

export const fix: Definition = {
  usage: {
    fix: 'fixes what this thread is about, or outside threads all confirmed findings',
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
    const typed = says ? rest.trim() : undefined;
    const instruction = order.thread && !id ? instructionIn(order.thread, host, typed) : typed;
    if (order.thread && !id && !instruction) {
      const advice = `Write \`${word} fix INSTRUCTION\` or \`${word} fix ID\`.`;
      return tell(host, order, `This thread has neither a finding nor a request of yours. ${advice}`);
    }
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
