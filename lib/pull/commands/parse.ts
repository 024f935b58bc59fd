import { fromMarkdown } from 'mdast-util-from-markdown';
import * as z from 'zod';
import { Profile } from '../../config/schema.ts';
import { redact } from '../../secrets/redact.ts';

export const MAX_QUESTION_CHARACTERS = 4000;
const MAX_REASON_CHARACTERS = 500;
/** Parsing Markdown can take quadratic time, and a webhook must be answered quickly. */
const SEARCHED_CHARACTERS = 10_000;

const Simple = z.enum(['pause', 'resume', 'follow-ups']);

export const Command = z.union([
  z.object({ name: z.literal('review'), full: z.boolean(), profiles: z.array(Profile) }),
  z.object({ name: z.literal('ask'), question: z.string() }),
  z.object({ name: z.literal('help'), problem: z.string().optional() }),
  /** Without an id, which may be the start of one, it is about the thread that it is in. */
  z.object({ name: z.literal('dismiss'), id: z.string().optional(), reason: z.string().optional() }),
  z.object({ name: z.literal('override'), reason: z.string() }),
  z.object({ name: Simple }),
]);
export type Command = z.infer<typeof Command>;

/** What follows the trigger word, on the first line that starts with it outside quotes, lists and code. */
function afterTrigger(body: string, word: string): string | undefined {
  const text = body.slice(0, SEARCHED_CHARACTERS);
  const escaped = word.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
  const starts = [...text.matchAll(new RegExp(`^[^\\S\\r\\n]*${escaped}(?!\\S)`, 'gim'))];
  if (starts.length === 0) return undefined;
  const plain = fromMarkdown(text)
    .children.flatMap((block) => (block.type === 'paragraph' ? block.children : []))
    .flatMap((node) => (node.type === 'text' && node.position ? [node.position] : []));
  const end = starts
    .map((match) => match.index + match[0].length)
    .find((at) => plain.some(({ start, end }) => (start.offset ?? 0) < at && at <= (end.offset ?? 0)));
  return end === undefined ? undefined : body.slice(end);
}

function ask(question: string): Command {
  if (!question) return { name: 'help', problem: 'The question is missing.' };
  if (question.length <= MAX_QUESTION_CHARACTERS) return { name: 'ask', question: redact(question) };
  return { name: 'help', problem: `A question can have at most ${MAX_QUESTION_CHARACTERS} characters.` };
}

const reasonIn = (text: string): string => redact(text).replace(/\s+/g, ' ').trim().slice(0, MAX_REASON_CHARACTERS);

function dismiss(text: string): Command {
  const [, id, rest = ''] = /^`?([\da-f]{8,64})`?(?![\w-])[\s:,.]*(.*)/is.exec(text) ?? [];
  return id ? { name: 'dismiss', id: id.toLowerCase(), reason: reasonIn(rest) } : { name: 'dismiss' };
}

function override(text: string): Command {
  const reason = reasonIn(text);
  return reason ? { name: 'override', reason } : { name: 'help', problem: 'An override needs a reason.' };
}

/** The commands that take free text, which is all that follows their name. */
const WITH_TEXT = new Map([
  ['ask', ask],
  ['dismiss', dismiss],
  ['override', override],
]);

/** The command in a comment, if it has one. `word` is the trigger word, such as `/review`. */
export function parseCommand(body: string, word: string): Command | undefined {
  const rest = afterTrigger(body, word);
  if (rest === undefined) return undefined;
  const line = (rest.split(/[\r\n]/, 1)[0] ?? '').toLowerCase().replace(/follow[\s-]*ups?/, 'follow-ups');
  const words = line.split(/[\s,.!:]+/).filter((one) => one && one !== 'please');
  const [first = ''] = words;

  const read = WITH_TEXT.get(first);
  if (read) return read(rest.replace(new RegExp(`^.*?${first}[\\s:,]*`, 'i'), '').trim());
  if (first === 'help') return { name: 'help' };
  const simple = Simple.safeParse(first);
  if (simple.success) return { name: simple.data };
  const unknown = words.find((one) => one !== 'full' && !Profile.safeParse(one).success);
  if (unknown) return { name: 'help', problem: `"${redact(unknown).slice(0, 40)}" is not a command.` };
  const profiles = Profile.options.filter((profile) => words.includes(profile));
  return { name: 'review', full: words.includes('full'), profiles };
}
