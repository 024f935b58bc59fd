import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import * as z from 'zod';
import { decodeText } from '../repo/text.ts';
import { oneLine } from '../report/plain-text.ts';
import { messageOf, UsageError } from './exit.ts';

const MAX_BYTES = 128 * 1024 * 1024;
const ISSUES_SHOWN = 5;
const UNREADABLE: Record<string, string> = { ENOENT: 'there is no such file', EISDIR: 'it is a folder' };

async function readJson(path: string): Promise<unknown> {
  const bytes = await buffer(createReadStream(path, { end: MAX_BYTES }));
  if (bytes.length > MAX_BYTES) throw new Error(`it is larger than ${MAX_BYTES / 1024 / 1024} MiB`);
  const text = decodeText(bytes)?.text;
  if (!text?.trim()) throw new Error(text === undefined ? 'it is not text' : 'it is empty');
  try {
    return JSON.parse(text);
  } catch (cause) {
    const asLine = (_: string, at: string) => `on line ${text.slice(0, Number(at)).split('\n').length}`;
    throw new Error(oneLine(messageOf(cause)).replace(/(?:in JSON )?at position (\d+).*/, asLine), { cause });
  }
}

/** A JSON file that the user named, in any usual encoding: PowerShell's `>` writes UTF-16. `what` ends "… is not". */
export async function readJsonFile<T>(path: string, schema: z.ZodType<T>, what: string): Promise<T> {
  const value = await readJson(path).catch((cause: NodeJS.ErrnoException) => {
    throw new UsageError(`${path} cannot be read as JSON: ${UNREADABLE[cause.code ?? ''] ?? cause.message}.`, {
      cause,
    });
  });
  const parsed = schema.safeParse(value, { error: ({ input }) => (input === undefined ? 'It is missing' : undefined) });
  if (parsed.success) return parsed.data;
  const issues = parsed.error.issues
    .slice(0, ISSUES_SHOWN)
    .map((issue) => `- ${oneLine(z.core.toDotPath(issue.path)) || 'The whole file'}: ${issue.message}`);
  throw new UsageError([`${path} is not ${what}.`, ...issues].join('\n'));
}
