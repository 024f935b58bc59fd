import { constants } from 'node:fs';
import { access, mkdir, stat, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { messageOf, UsageError } from './exit.ts';

/** Finds out before any money is spent that the result would have nowhere to go. */
export async function checkOutput(path: string | undefined): Promise<void> {
  if (path === undefined) return;
  const existing = await stat(path).catch(() => undefined);
  if (existing?.isDirectory()) throw new UsageError(`--output ${path} is a folder. Name a file.`);
  try {
    await mkdir(dirname(path), { recursive: true });
    await access(existing ? path : dirname(path), constants.W_OK);
  } catch (cause) {
    throw new UsageError(`--output ${path} cannot be written: ${messageOf(cause)}`, { cause });
  }
}

/** If the file cannot be written after all, the result goes to standard output rather than be lost. */
export async function writeOutput(text: string, path: string | undefined): Promise<void> {
  const whole = text.endsWith('\n') ? text : `${text}\n`;
  if (path === undefined) return void process.stdout.write(whole);
  await writeFile(path, whole).catch((cause: unknown) => {
    process.stdout.write(whole);
    throw new UsageError(`${path} could not be written, so the result is on standard output: ${messageOf(cause)}`, {
      cause,
    });
  });
}

/** How to lay out text for where it is going. */
export function screenFor(path: string | undefined): { color: boolean; width: number } {
  const terminal = path === undefined && process.stdout.isTTY === true;
  return { color: terminal && process.stdout.hasColors(), width: terminal ? process.stdout.columns : 100 };
}
