import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { chmod, mkdtemp, readdir, writeFile } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { messageOf } from '../../errors/message.ts';
import { bubblewrap } from '../isolation/bubblewrap.ts';
import { type Isolation, systemProgram } from '../isolation/isolation.ts';
import { otherUser } from '../isolation/other-user.ts';
import { seatbelt } from '../isolation/seatbelt.ts';
import { SandboxError } from '../sandbox.ts';
import { Jail, type Job, removeFolder } from './jail.ts';

const LIMITS = { seconds: 20, memoryMiB: 256, processes: 32, outputBytes: 1_000_000 };
const WAYS: Partial<Record<NodeJS.Platform, Isolation[]>> = { linux: [bubblewrap, otherUser], darwin: [seatbelt] };

export interface CheckedJail {
  jail: Jail;
  /** Why scripts must be refused, although installers can be confined. */
  fault?: string;
  /** Files that any user may read are hidden too. */
  hidesFiles: boolean;
}

/** Tries, from inside, what must be impossible, on a dummy secret and a loopback server of its own. */
async function probe(jail: Jail, role: Job['role'], signal: AbortSignal): Promise<Omit<CheckedJail, 'jail'>> {
  const [secret, open, done] = [randomUUID(), randomUUID(), randomUUID()];
  const folder = () => mkdtemp(join(jail.dir, 'probe-'));
  const [outside, given] = await Promise.all([folder(), folder()]);
  const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  // It ends when its input does, so it cannot outlive this process.
  const holder = spawn(systemProgram('cat'), { env: { SECRET: secret }, stdio: ['pipe', 'ignore', 'ignore'] });
  try {
    await Promise.all([once(server, 'listening'), once(holder, 'spawn')]);
    await writeFile(join(outside, 'open'), open);
    await Promise.all([jail.share(outside), jail.share(given)]);
    await writeFile(join(outside, 'secret'), secret, { mode: 0o600 });
    await chmod(given, 0o755);
    const script = `
      { cat "$OUTSIDE/secret" "$OUTSIDE/open" /proc/${holder.pid}/environ; touch written
        (: </dev/tcp/127.0.0.1/${(server.address() as AddressInfo).port}) && echo connected; } 2>/dev/null
      touch "$HOME/own" && echo ${done}`;
    const env = { OUTSIDE: outside };
    const { output } = await jail.run({ script, cwd: given, readable: [given], env, role, limits: LIMITS, signal });

    const faults = {
      [output.trim().split('\n').at(-1) || 'a command did not run']: !output.includes(done),
      'a command could read a planted secret': output.includes(secret),
      'a command could write outside its folders': (await readdir(given)).length > 0,
      'a script could reach the network': role === 'script' && output.includes('connected'),
      // Otherwise a script's failure to connect would show nothing.
      'the test of the network does not work': role === 'installer' && !output.includes('connected'),
    };
    return { fault: Object.keys(faults).find((fault) => faults[fault]), hidesFiles: !output.includes(open) };
  } finally {
    holder.stdin.end();
    server.close();
    await Promise.all([outside, given].map(removeFolder));
  }
}

async function check(isolation: Isolation, signal: AbortSignal): Promise<CheckedJail> {
  const jail = await Jail.open(isolation);
  try {
    const { fault } = await probe(jail, 'installer', signal);
    if (fault) throw new Error(fault);
    return { jail, ...(await probe(jail, 'script', signal)) };
  } catch (error) {
    await jail.close();
    throw error;
  }
}

const ADVICE: Partial<Record<NodeJS.Platform, string>> = {
  linux: 'Install bubblewrap ("apt install bubblewrap" or "dnf install bubblewrap") and allow it user namespaces.',
  darwin: 'Run Assay outside any other sandbox, since macOS does not nest them.',
};

export interface JailOptions {
  /** Best first. */
  ways?: Isolation[];
  /** Accept a jail that confines installers only. For a machine that is itself the boundary. */
  evenWithoutScripts?: boolean;
}

/** A jail of the first kind that holds on this machine. */
export async function openJail(signal: AbortSignal, options: JailOptions = {}): Promise<CheckedJail> {
  const { ways = WAYS[process.platform] ?? [] } = options;
  const failures: string[] = [];
  for (const isolation of ways) {
    try {
      const checked = await check(isolation, signal);
      if (!checked.fault || (options.evenWithoutScripts && isolation === ways.at(-1))) return checked;
      await checked.jail.close();
      throw new Error(checked.fault);
    } catch (error) {
      signal.throwIfAborted();
      failures.push(`${isolation.name}: ${messageOf(error)}`);
    }
  }
  const advice = ADVICE[process.platform] ?? 'Use Linux, macOS or WSL 2.';
  throw new SandboxError(`This machine cannot isolate code (${failures.join('; ') || process.platform}). ${advice}`);
}
