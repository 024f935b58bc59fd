import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { fileURLToPath } from 'node:url';
import type { Account } from '../account/account.ts';

const RUNTIME = fileURLToPath(new URL('./task-runtime.mjs', import.meta.url));
/** Each task leaves its idle connections behind. */
const MOST_TASKS_OF_A_PROCESS = 100;

interface Command {
  program: string;
  args: string[];
  env: Record<string, string>;
  cwd: string;
  /** Whose log the output goes to. */
  source: string;
}

export interface TaskProcess {
  pid: number | undefined;
  signal(signal: NodeJS.Signals, whom: 'process' | 'group'): void;
  /** Rejects if the program could not be started. */
  exitCode: Promise<number>;
}

function send({ pid }: ChildProcess, signal: NodeJS.Signals, whom: 'process' | 'group'): void {
  try {
    if (pid !== undefined) process.kill(whom === 'group' ? -pid : pid, signal);
  } catch {
    // It has ended already.
  }
}

const isAlive = ({ exitCode, signalCode }: ChildProcess) => exitCode === null && signalCode === null;

export type TaskProcesses = ReturnType<typeof createTaskProcesses>;

/** Each process leads its own group, so that all it starts ends with it, as in a container. */
export function createTaskProcesses(account: Account) {
  let waiting: { key: string; child: ChildProcess; tasks: number }[] = [];
  account.shutdown.signal.addEventListener('abort', () => {
    for (const { child } of waiting) if (isAlive(child)) send(child, 'SIGKILL', 'group');
  });

  function start({ program, args, env, cwd, source }: Command, warm: boolean): ChildProcess {
    const child = spawn(program === 'node' ? process.execPath : program, warm ? [RUNTIME] : args, {
      env,
      cwd,
      detached: true,
      stdio: warm ? ['ignore', 'pipe', 'pipe', 'ipc'] : ['ignore', 'pipe', 'pipe'],
    });
    const outputs = [child.stdout, child.stderr].filter((output) => output !== null);
    for (const output of outputs) account.capture(source, output);
    const killAll = () => send(child, 'SIGKILL', 'group');
    process.on('exit', killAll);
    child.on('close', () => process.off('exit', killAll));
    child.on('exit', () => {
      killAll();
      // A descendant that left the group would hold the pipes open for ever.
      setTimeout(() => outputs.map((output) => output.destroy()), 1000).unref();
    });
    return child;
  }

  return (command: Command): TaskProcess => {
    const { program, args, env, cwd, source } = command;
    const warm = Boolean(account.options.warmTasks) && program === 'node' && Boolean(args[0]?.endsWith('.mjs'));
    const key = `${source} ${args[0]}`;
    const used = waiting.find((one) => one.key === key && isAlive(one.child));
    waiting = waiting.filter((one) => one !== used && isAlive(one.child));
    const { child, tasks } = used ?? { child: start(command, warm), tasks: 0 };
    const over = new AbortController();
    let signalled = false;

    const closed = once(child, 'close', over).then(
      ([code, signal]) => code ?? 128 + constants.signals[signal as NodeJS.Signals],
    );
    const ended = once(child, 'message', over).then(() => {
      if (signalled || tasks + 1 >= MOST_TASKS_OF_A_PROCESS) send(child, 'SIGKILL', 'group');
      else waiting.push({ key, child, tasks: tasks + 1 });
      return 0;
    });
    // A process that is killed first never reads it, and its exit status says so.
    if (warm) child.send({ args, env, cwd }, () => {});
    return {
      pid: child.pid,
      signal(signal, whom) {
        if (over.signal.aborted || !isAlive(child)) return;
        signalled = true;
        send(child, signal, whom);
      },
      exitCode: Promise.race([closed, ended]).finally(() => over.abort()),
    };
  };
}
