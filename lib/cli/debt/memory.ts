import { mkdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import * as z from 'zod';
import { Memory, type MemoryStore } from '../../debt/memory.ts';
import { messageOf } from '../../errors/message.ts';
import { digest } from '../../findings/digest.ts';
import { UsageError } from '../exit.ts';
import { readJsonFile } from '../io/json-file.ts';

/** Version 2 adds optional fields to the hotspots. */
const Stored = Memory.extend({ version: z.literal([1, 2]) });

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Two runs at once would each pay for the same files. A lock that a killed run left behind is taken over. */
async function lock(path: string): Promise<void> {
  try {
    await writeFile(path, String(process.pid), { flag: 'wx' });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    const pid = Number(await readFile(path, 'utf8'));
    if (isRunning(pid))
      throw new Error(`process ${pid} is using it. Wait for that run, or delete ${path} if it is none`);
    await writeFile(path, String(process.pid));
  }
}

/** What `assay debt` remembers of one repository. It lives in the user's state folder, never in the repository. */
export async function openDebtMemory(gitDir: string): Promise<MemoryStore & { close(): Promise<void> }> {
  const folder = join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'assay', 'debt');
  const path = join(folder, `${digest(gitDir)}.json`);
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await lock(`${path}.lock`);
  } catch (cause) {
    throw new UsageError(`Progress cannot be kept in ${folder} (XDG_STATE_HOME): ${messageOf(cause)}.`, { cause });
  }
  return {
    async find() {
      if (!(await stat(path).catch(() => undefined))) return undefined;
      return readJsonFile(path, Stored, 'what this version of "assay debt" keeps').catch((cause: unknown) => {
        throw new UsageError(`${messageOf(cause)}\nMove it away to start afresh.`, { cause });
      });
    },
    async write(memory) {
      await writeFile(`${path}.draft`, JSON.stringify({ ...memory, version: 2 }), { flush: true });
      await rename(`${path}.draft`, path);
    },
    close: () => rm(`${path}.lock`, { force: true }),
  };
}
