import { fromMarkdown } from 'mdast-util-from-markdown';
import * as z from 'zod';
import { redact } from '../../secrets/redact.ts';

const MAX_REASON_CHARACTERS = 500;
/** Parsing Markdown can take quadratic time, and a webhook must be answered quickly. */
const SEARCHED_CHARACTERS = 10_000;

/** The first word after the trigger word, and all that follows it. `table.ts` says what they mean. */
export const Command = z.union([
  z.object({ name: z.string(), text: z.string() }),
  // An execution that release 0.1.0 started has the arguments taken apart.
  z
    .object({
      name: z.string(),
      question: z.string().default(''),
      full: z.boolean().default(false),
      profiles: z.array(z.string()).default([]),
    })
    .transform(({ name, question, full, profiles }) => ({
      name,
      text: [question, full ? 'full' : '', ...profiles].join(' ').trim(),
    })),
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

/** In lower case, without punctuation and politeness. */
export const wordsOfLine = (text: string): string[] =>
  (text.split(/[\r\n]/, 1)[0] ?? '')
    .toLowerCase()
    .split(/[\s,.!:]+/)
    .filter((one) => one && one !== 'please');

/** The command in a comment, if it has one. `word` is the trigger word, such as `/review`. */
export function parseCommand(body: string, word: string): Command | undefined {
  const after = afterTrigger(body, word);
  if (after === undefined) return undefined;
  const rest = redact(after.slice(0, SEARCHED_CHARACTERS)).replace(
    /^([^\r\n\w]*(?:please[ ,]+)?)follow[ \t-]*ups?/i,
    '$1follow-ups',
  );
  const [name] = wordsOfLine(rest);
  if (!name) return { name: 'review', text: '' };
  const text = rest.slice(rest.toLowerCase().indexOf(name) + name.length);
  return { name, text: text.replace(/^[^\S\r\n]*[:,]*[^\S\r\n]*/, '').trimEnd() };
}

export const reasonIn = (text: string): string => text.replace(/\s+/g, ' ').trim().slice(0, MAX_REASON_CHARACTERS);

/** The id of a finding, or the start of one. Without it, a command is about the thread that it is in. */
export function splitId(text: string): { id?: string; rest: string } {
  const [, id, rest = text] = /^\s*`?([\da-f]{8,64})`?(?![\w-])[\s:,.]*(.*)/is.exec(text) ?? [];
  return { id: id?.toLowerCase(), rest };
}

export function readDismissal(text: string): { id?: string; reason: string } {
  const { id, rest } = splitId(text);
  return { id, reason: reasonIn(rest) };
}
