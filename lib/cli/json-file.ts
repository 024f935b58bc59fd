import { readFile, stat } from 'node:fs/promises';
import { z } from 'zod';
import { decodeText } from '../repo/text.ts';
import { messageOf, UsageError } from './exit.ts';

const MAX_BYTES = 128 * 1024 * 1024;

/** A JSON file that the user named, in any usual encoding: PowerShell's `>` writes UTF-16. `what` ends "… is not". */
export async function readJsonFile<T>(path: string, schema: z.ZodType<T>, what: string): Promise<T> {
  let value: unknown;
  try {
    if ((await stat(path)).size > MAX_BYTES) throw new Error(`it is larger than ${MAX_BYTES / 1024 / 1024} MiB`);
    value = JSON.parse(decodeText(await readFile(path))?.text ?? '');
  } catch (cause) {
    const why = (cause as NodeJS.ErrnoException).code === 'ENOENT' ? 'there is no such file' : messageOf(cause);
    throw new UsageError(`${path} cannot be read as JSON: ${why}.`, { cause });
  }
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const issues = new z.ZodError(parsed.error.issues.slice(0, 5));
  throw new UsageError(`${path} is not ${what}.\n${z.prettifyError(issues)}`);
}
