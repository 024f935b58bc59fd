import { execFile } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { readFileSync, realpathSync } from 'node:fs';
import { chmod, chown, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { type Isolation, SYSTEM_PATH, systemProgram, type User } from '../isolation/isolation.ts';
import type { ScriptResult } from '../sandbox.ts';
import { allProcesses } from './processes.ts';
import { type Limits, makePipe, supervise } from './supervise.ts';
import { isOpenToAll, linkTools } from './toolchain.ts';

/** Neither Debian nor systemd hands these out, and they fit a container that maps only 65,536. */
const FREE_IDS = { from: 60_578, to: 61_181 };
const MAX_FILE_KIB = 1024 * 1024;

const execute = (program: string, ...args: string[]) => promisify(execFile)(systemProgram(program), args);

export interface Job {
  /** For bash. */
  script: string;
  cwd: string;
  /** An installer has the network. A script has none, nor has a check, which yields to it. Under root each is another user. */
  role: 'installer' | 'script' | 'check';
  readable?: string[];
  writable?: string[];
  /** Folders to put first on PATH. */
  path?: string[];
  env?: Record<string, string>;
  limits: Limits;
  signal: AbortSignal;
}

function unusedUsers(): Record<Job['role'], User> {
  const accounts = readFileSync('/etc/passwd', 'utf8').split('\n');
  const taken = new Set([...accounts.map((row) => Number(row.split(':')[2])), ...allProcesses().map(({ uid }) => uid)]);
  let id = randomInt(FREE_IDS.from, FREE_IDS.to);
  while ([id, id + 1, id + 2].some((each) => taken.has(each))) id += 1;
  return { installer: { uid: id, gid: id }, script: { uid: id + 1, gid: id }, check: { uid: id + 2, gid: id } };
}

/** What the kernel enforces between two looks of the supervisor. It counts threads, and memory that was never touched. */
function backstops({ processes, memoryMiB }: Limits): string {
  const linux = `ulimit -u ${processes * 4} -d ${memoryMiB * 2048}; { echo 1000 >/proc/self/oom_score_adj; } 2>/dev/null`;
  return `umask 022; ulimit -c 0 -f ${MAX_FILE_KIB}; ${process.platform === 'linux' ? linux : ''}`;
}

/** Removes a folder even if a job has taken away its owner's rights. */
export async function removeFolder(path: string): Promise<void> {
  const remove = () => rm(path, { recursive: true, force: true, maxRetries: 2 });
  await remove().catch(() => execute('chmod', '-R', 'u+rwX', path).then(remove));
}

/** A private folder, and the means to run commands that are confined to parts of it. */
export class Jail {
  readonly dir: string;
  readonly isolation: Isolation;
  readonly #users: Record<Job['role'], User> | undefined;
  #tools: string[] = [];

  private constructor(dir: string, isolation: Isolation, asRoot: boolean) {
    this.dir = dir;
    this.isolation = isolation;
    this.#users = asRoot ? unusedUsers() : undefined;
  }

  /** Call `close` when done. */
  static async open(isolation: Isolation): Promise<Jail> {
    const asRoot = process.platform === 'linux' && process.getuid?.() === 0;
    const temporary = realpathSync(tmpdir());
    const parent = asRoot && !isOpenToAll(temporary) ? '/tmp' : temporary;
    const jail = new Jail(await mkdtemp(join(parent, 'assay-sandbox-')), isolation, asRoot);
    jail.#tools = await linkTools(join(jail.dir, 'bin'), asRoot);
    if (jail.#users) {
      await chown(jail.dir, 0, jail.#users.script.gid);
      await chmod(jail.dir, 0o710);
      await chmod(join(jail.dir, 'bin'), 0o755);
    }
    return jail;
  }

  close(): Promise<void> {
    return removeFolder(this.dir);
  }

  /** Lets every role read what this process has put in a folder, whatever its umask. */
  async share(folder: string): Promise<void> {
    if (this.#users) await execute('chmod', '-R', 'go=u-w', folder);
  }

  /** Jobs of one role must not overlap: they would be able to signal each other. */
  async run({
    script,
    cwd,
    role,
    readable = [],
    writable = [],
    path = [],
    env,
    limits,
    signal,
  }: Job): Promise<ScriptResult> {
    const home = await mkdtemp(join(this.dir, 'home-'));
    try {
      const pipe = join(home, '.output');
      await makePipe(pipe);
      const user = this.#users?.[role];
      if (user) await execute('chown', '-R', '-h', `${user.uid}:${user.gid}`, home, ...writable);
      const bash = systemProgram('bash');
      const priority = role === 'check' ? 'nice -n 10 ' : '';
      const command = await this.isolation.wrap(
        [bash, '-c', `${backstops(limits)}\nexec ${priority}"$0" -c "$1" script`, bash, script],
        {
          readable: [...this.#tools, ...readable],
          writable: [home, ...writable],
          network: role === 'installer',
          user,
        },
      );
      const PATH = [...path, join(this.dir, 'bin'), ...SYSTEM_PATH].join(delimiter);
      const { stopSignal } = this.isolation;
      const environment = { ...env, PATH, HOME: home, TMPDIR: home, LANG: 'C.UTF-8' };
      return await supervise({ command, cwd, env: environment, pipe, limits, stopSignal, signal });
    } finally {
      await removeFolder(home);
    }
  }
}
