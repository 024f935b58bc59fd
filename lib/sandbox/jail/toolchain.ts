import { existsSync, realpathSync, statSync } from 'node:fs';
import { mkdir, symlink } from 'node:fs/promises';
import { basename, delimiter, dirname, isAbsolute, join } from 'node:path';

const TOOLS = ['node', 'npm', 'npx', 'python3', 'uv', 'go'];

/** Whether a user who owns nothing can get to this path. */
export function isOpenToAll(path: string): boolean {
  const mode = statSync(path, { throwIfNoEntry: false })?.mode ?? 0;
  return (mode & 0o001) !== 0 && (path === dirname(path) || isOpenToAll(dirname(path)));
}

function locate(name: string, forOthers: boolean): string | undefined {
  return [...(process.env.PATH ?? '').split(delimiter), dirname(process.execPath)]
    .filter((folder) => isAbsolute(folder) && !/\/(shims|\.volta\/bin)$/.test(folder)) // These need the user's home.
    .map((folder) => join(folder, name))
    .filter((path) => existsSync(path))
    .map((path) => realpathSync(path))
    .find((path) => !forOthers || isOpenToAll(path));
}

/** What a program needs beside itself, and no more: its prefix may be a home folder. */
function partsOf(program: string): string[] {
  const prefix = dirname(dirname(program));
  const whole = basename(dirname(prefix)) === 'node_modules' || existsSync(join(prefix, 'pkg/tool'));
  return whole ? [prefix] : [program, join(prefix, 'lib')];
}

/** Links this machine's interpreters and installers into the new folder `bin`. Returns what they must be able to read. */
export async function linkTools(bin: string, forOthers: boolean): Promise<string[]> {
  await mkdir(bin);
  const readable = [bin];
  for (const name of TOOLS) {
    const program = locate(name, forOthers);
    if (!program) continue;
    await symlink(program, join(bin, name));
    readable.push(...partsOf(program));
  }
  return [...new Set(readable)];
}
