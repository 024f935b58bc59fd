import { constants } from 'node:fs';
import { access, mkdir, stat, writeFile } from 'node:fs/promises';
import { dirname, sep } from 'node:path';
import { messageOf } from '../../errors/message.ts';
import { UsageError } from '../exit.ts';

export const isFile = (path: string | undefined): path is string => path !== undefined && path !== '-';

/** The path itself, or the nearest one above it that exists. */
async function nearestExisting(path: string): Promise<{ place: string; folder: boolean }> {
  const found = await stat(path).catch(() => undefined);
  if (found || dirname(path) === path) return { place: path, folder: found?.isDirectory() ?? true };
  return nearestExisting(dirname(path));
}

/** Finds out before any money is spent that the result would have nowhere to go. */
export async function checkOutput(path: string | undefined): Promise<void> {
  if (!isFile(path)) return;
  const { place, folder } = await nearestExisting(path);
  if ((place === path && folder) || path.endsWith('/') || path.endsWith(sep)) {
    throw new UsageError(`--output ${path} is a folder. Name a file.`);
  }
  if (place !== path && !folder) throw new UsageError(`--output ${path} cannot be written: ${place} is not a folder.`);
  await access(place, constants.W_OK).catch((cause: NodeJS.ErrnoException) => {
    throw new UsageError(`--output ${path} cannot be written: ${place} is not writable (${cause.code}).`, { cause });
  });
}

/** If the file cannot be written after all, the result goes to standard output rather than be lost. */
export async function writeOutput(text: string, path: string | undefined): Promise<void> {
  const whole = text.endsWith('\n') ? text : `${text}\n`;
  if (!isFile(path)) return void process.stdout.write(whole);
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, whole);
  } catch (cause) {
    process.stdout.write(whole);
    throw new Error(`${path} could not be written, so the result is on standard output: ${messageOf(cause)}`, {
      cause,
    });
  }
}

/** How to lay out text for where it is going. */
export function screenFor(path: string | undefined): { color: boolean; width: number } {
  const terminal = !isFile(path) && process.stdout.isTTY === true;
  return { color: terminal && process.stdout.hasColors(), width: terminal ? process.stdout.columns : 100 };
}
