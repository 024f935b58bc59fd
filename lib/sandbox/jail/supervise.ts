import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, openSync } from 'node:fs';
import { Socket } from 'node:net';
import { constants as system } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { systemProgram } from '../isolation/isolation.ts';
import { KEPT_BYTES, type Limit, type ScriptResult } from '../sandbox.ts';
import { familyOf } from './processes.ts';

const WATCH_MS = 250;
const DRAIN_MS = 1000;

export interface Limits {
  seconds: number;
  memoryMiB: number;
  processes: number;
  outputBytes: number;
  /** Of each end of the output. */
  keptBytes?: number;
}

export interface Supervised {
  command: string[];
  cwd: string;
  env: Record<string, string>;
  /** Made by `makePipe`. */
  pipe: string;
  limits: Limits;
  stopSignal: NodeJS.Signals;
  signal: AbortSignal;
}

/** Node gives a child sockets for its output, on which `echo > /dev/stderr` fails. A named pipe behaves as scripts expect. */
export async function makePipe(path: string): Promise<void> {
  await promisify(execFile)(systemProgram('mkfifo'), [path]);
}

/** The start and the end of a stream, in bounded memory. */
class Excerpt {
  bytes = 0;
  #start = Buffer.alloc(0);
  #end = Buffer.alloc(0);
  readonly #kept: number;

  constructor(kept: number) {
    this.#kept = kept;
  }

  add(chunk: Buffer): void {
    const room = this.#kept - this.#start.length;
    this.bytes += chunk.length;
    this.#start = Buffer.concat([this.#start, chunk.subarray(0, room)]);
    this.#end = Buffer.concat([this.#end, chunk.subarray(room)]).subarray(-this.#kept);
  }

  toString(): string {
    const missing = this.bytes - this.#start.length - this.#end.length;
    return Buffer.concat([
      this.#start,
      Buffer.from(missing ? `\n[${missing} bytes not shown]\n` : ''),
      this.#end,
    ]).toString();
  }
}

function exceeded(leader: number, limits: Limits): Limit | undefined {
  try {
    const family = familyOf(leader);
    if (family.length > limits.processes) return 'processes';
    return family.reduce((sum, { residentKiB }) => sum + residentKiB, 0) > limits.memoryMiB * 1024
      ? 'memory'
      : undefined;
  } catch {
    // Not even `ps` can be started any more.
    return 'processes';
  }
}

/** Runs a command until it ends or passes a limit. Either way, all that it started ends with it. */
export async function supervise({
  command,
  cwd,
  env,
  pipe,
  limits,
  stopSignal,
  signal,
}: Supervised): Promise<ScriptResult> {
  signal.throwIfAborted();
  const reader = new Socket({ fd: openSync(pipe, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
  const drained = new Promise((resolve) => reader.on('close', resolve).on('error', resolve));
  const writer = openSync(pipe, constants.O_WRONLY);
  const [program = '', ...args] = command;
  const child = spawn(program, args, { cwd, env, detached: true, stdio: ['ignore', writer, writer] });
  closeSync(writer);

  let cutOffBy: Limit | undefined;
  const stop = () => {
    try {
      if (child.pid) process.kill(-child.pid, stopSignal);
    } catch {
      // Its group is empty already.
    }
  };
  const cutOff = (limit: Limit | undefined) => {
    cutOffBy ??= limit;
    if (limit) stop();
  };
  const output = new Excerpt(limits.keptBytes ?? KEPT_BYTES.script);
  reader.on('data', (chunk: Buffer) => {
    output.add(chunk);
    if (output.bytes <= limits.outputBytes) return;
    cutOff('output');
    reader.destroy();
  });
  const deadline = setTimeout(() => cutOff('time'), limits.seconds * 1000);
  const watch = setInterval(() => child.pid && cutOff(exceeded(child.pid, limits)), WATCH_MS);
  signal.addEventListener('abort', stop);
  try {
    const [code, killedBy] = (await once(child, 'exit').finally(() => {
      clearTimeout(deadline);
      clearInterval(watch);
    })) as [number | null, NodeJS.Signals];
    stop();
    await Promise.race([drained, sleep(DRAIN_MS, undefined, { ref: false })]);
    signal.throwIfAborted();
    return {
      exitCode: cutOffBy ? null : (code ?? 128 + system.signals[killedBy]),
      cutOffBy,
      output: output.toString(),
    };
  } finally {
    signal.removeEventListener('abort', stop);
    reader.destroy();
  }
}
