import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import type * as z from 'zod';
import { toDotPath } from 'zod/v4/core';
import type { Fault } from '../../config/interpret.ts';
import { messageOf } from '../../errors/message.ts';
import { decodeWritten } from '../../repo/text/code-pages.ts';
import { oneLine } from '../../report/plain-text.ts';
import { UsageError } from '../exit.ts';

const MAX_BYTES = 128 * 1024 * 1024;
const MAX_CHARACTERS_LOCATED = 1_000_000;
const FAULTS_SHOWN = 20;
const UNREADABLE: Record<string, string> = { ENOENT: 'there is no such file', EISDIR: 'it is a folder' };

async function readJson(path: string): Promise<{ text: string; value: unknown }> {
  const bytes = await buffer(createReadStream(path, { end: MAX_BYTES }));
  if (bytes.length > MAX_BYTES) throw new Error(`it is larger than ${MAX_BYTES / 1024 / 1024} MiB`);
  const { text: whole, doubt } = (await decodeWritten(bytes)) ?? {};
  // DOS ends a file with Ctrl-Z.
  const text = whole?.endsWith('\x1a') ? whole.slice(0, -1) : whole;
  if (!text?.trim()) throw new Error(text === undefined ? 'it is not text' : 'it is empty');
  if (doubt) process.stderr.write(`${oneLine(path)}:${doubt.line} ${doubt.message}\n`);
  try {
    return { text, value: JSON.parse(text) };
  } catch (cause) {
    const asLine = (_: string, at: string) => `on line ${text.slice(0, Number(at)).split('\n').length}`;
    throw new Error(oneLine(messageOf(cause)).replace(/(?:in JSON )?at position (\d+).*/, asLine), { cause });
  }
}

/** One line for each fault. JSON is also YAML, whose parser knows where each key stands. */
async function describe(faults: Fault[], path: string, text: string): Promise<string> {
  const { readYaml } = await import('../../config/yaml-source.ts');
  const source = text.length <= MAX_CHARACTERS_LOCATED ? readYaml(text) : undefined;
  const lines = faults.slice(0, FAULTS_SHOWN).map((fault) => {
    const line = source?.lineOf(fault.path);
    return oneLine(`${path}${line ? `:${line}` : ''}: ${fault.message}`);
  });
  if (faults.length > FAULTS_SHOWN) lines.push(`${path}: and ${faults.length - FAULTS_SHOWN} more.`);
  return lines.join('\n');
}

/**
 * A JSON file that the user named, in any usual encoding: PowerShell's `>` writes UTF-16. `what` ends "… is not".
 * `inspect` finds faults that the schema does not; each kind of harmless one is said once, on standard error.
 */
export async function readJsonFile<T>(
  path: string,
  schema: z.ZodType<T>,
  what: string,
  inspect: (value: unknown) => (Fault & { harmless: boolean })[] = () => [],
): Promise<T> {
  const { text, value } = await readJson(path).catch((cause: NodeJS.ErrnoException) => {
    throw new UsageError(`${path} cannot be read as JSON: ${UNREADABLE[cause.code ?? ''] ?? cause.message}.`, {
      cause,
    });
  });
  const parsed = schema.safeParse(value, { error: ({ input }) => (input === undefined ? 'It is missing' : undefined) });
  const found = inspect(value);
  const faults = [
    ...found.filter(({ harmless }) => !harmless),
    ...(parsed.error?.issues ?? []).map(({ path, message }) => ({
      path,
      message: `${toDotPath(path) || 'The whole file'}: ${message}`,
    })),
  ];
  if (!parsed.success || faults.length > 0) {
    throw new UsageError(`${path} is not ${what}.\n${await describe(faults, path, text)}`);
  }
  const said = new Set<string>();
  const remarks = found.filter(({ message }) => !said.has(message) && said.add(message));
  if (remarks.length > 0) process.stderr.write(`${await describe(remarks, path, text)}\n`);
  return parsed.data;
}
