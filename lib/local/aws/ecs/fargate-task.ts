import { randomUUID } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { asError } from '../../errors.ts';
import type { Account } from '../account/account.ts';
import { arn } from '../account/names.ts';
import { epochSeconds } from '../protocols.ts';
import type { Secrets } from '../services/secrets-manager.ts';
import type { Resource } from '../stack/stack.ts';
import type { Task } from '../types.ts';
import type { Container, RunTask, TaskDefinition } from './schemas.ts';
import type { TaskProcess, TaskProcesses } from './task-processes.ts';

export interface Launch {
  request: RunTask;
  cluster: Resource;
  definition: Resource<TaskDefinition>;
  container: Container;
  failToStart: boolean;
}

/** The life of one task, whose container is a child process. */
export class FargateTask {
  readonly launch: Launch;
  readonly summary: Task;
  readonly stopped: Promise<void>;
  readonly #account: Account;
  readonly #createdAt = new Date();
  readonly #ended = new AbortController();
  #stoppedAt: Date | undefined;
  #stop: { stopCode: string; stoppedReason: string } | undefined;
  #grace: NodeJS.Timeout | undefined;
  #process: TaskProcess | undefined;

  constructor(account: Account, secrets: Secrets, processes: TaskProcesses, launch: Launch) {
    this.#account = account;
    this.launch = launch;
    this.summary = {
      arn: arn('ecs', `task/${launch.cluster.name}/${randomUUID().replaceAll('-', '')}`),
      definition: launch.definition.id,
      container: launch.container.Name,
      status: 'RUNNING',
      kill: () => this.#kill(),
    };
    this.stopped = account.track(this.#live(secrets, processes));
  }

  stop(reason = 'Task stopped by user'): void {
    if (this.#stop) return;
    this.#stop = { stopCode: 'UserInitiated', stoppedReason: reason };
    this.#ended.abort();
    this.#process?.signal('SIGTERM', 'process');
    this.#grace = this.#account.timeout(this.launch.container.StopTimeout, () => this.#kill());
  }

  describe() {
    const { request, cluster, definition, container } = this.launch;
    const { arn: taskArn, status, pid, exitCode } = this.summary;
    const lastStatus = status === 'RUNNING' && pid === undefined ? 'PROVISIONING' : status;
    const addresses = pid === undefined ? [] : ['127.0.0.1'];
    return {
      taskArn,
      clusterArn: cluster.arn,
      taskDefinitionArn: definition.arn,
      lastStatus,
      desiredStatus: this.#stop ? 'STOPPED' : 'RUNNING',
      launchType: 'FARGATE',
      cpu: String(definition.properties.Cpu),
      memory: definition.properties.Memory,
      overrides: request.overrides,
      createdAt: epochSeconds(this.#createdAt),
      stoppedAt: epochSeconds(this.#stoppedAt),
      ...this.#stop,
      containers: [
        {
          name: container.Name,
          taskArn,
          lastStatus,
          exitCode,
          networkInterfaces: addresses.map((privateIpv4Address) => ({ privateIpv4Address })),
        },
      ],
    };
  }

  async #live(secrets: Secrets, processes: TaskProcesses): Promise<void> {
    const account = this.#account;
    const home = mkdtempSync(join(account.scratch, 'task-'));
    const { kill, definition } = this.summary;
    account.shutdown.signal.addEventListener('abort', kill);
    try {
      const environment = await this.#environment(secrets, home);
      if (this.launch.failToStart) throw new Error('CannotPullContainerError: an injected fault');
      if (!this.#stop) await this.#run(processes, environment, home);
    } catch (error) {
      const stoppedReason = `ResourceInitializationError: ${asError(error).message}`;
      this.#stop ??= { stopCode: 'TaskFailedToStart', stoppedReason };
      account.log(definition, stoppedReason);
    }
    account.shutdown.signal.removeEventListener('abort', kill);
    clearTimeout(this.#grace);
    // What cannot be removed now is tried again, and reported, when the stand-in stops.
    await rm(home, { recursive: true, force: true }).catch(() => {});
    this.summary.status = 'STOPPED';
    this.#stoppedAt = new Date();
    account.emit({ type: 'task-stopped', task: this.summary });
  }

  get #override() {
    return this.launch.request.overrides.containerOverrides?.find(({ name }) => name === this.launch.container.Name);
  }

  async #environment(secrets: Secrets, home: string): Promise<Record<string, string>> {
    const account = this.#account;
    const { container, definition } = this.launch;
    const { TaskRoleArn, ExecutionRoleArn } = definition.properties;
    const environment: Record<string, string> = { PATH: process.env.PATH ?? '', ...account.runtimeEnvironment(home) };
    for (const { Name, Value } of container.Environment) environment[Name] = Value;
    const agent = { id: account.roleId(ExecutionRoleArn), signal: this.#ended.signal };
    for (const { Name, ValueFrom } of container.Secrets) {
      environment[Name] = (await secrets.get(ValueFrom, agent)).SecretString;
    }
    for (const { name, value } of this.#override?.environment ?? []) environment[name] = value;
    return { ...environment, ...account.environment(TaskRoleArn && account.roleId(TaskRoleArn)) };
  }

  async #run(processes: TaskProcesses, env: Record<string, string>, cwd: string): Promise<void> {
    const { container } = this.launch;
    const image = this.#account.stack.assetFolder(container.Image);
    const [program, ...args] = (this.#override?.command ?? container.Command).map((word) =>
      /^\/app(\/|$)/.test(word) ? join(image, word) : word,
    );
    if (!program) throw new Error(`${container.Name} has no command in its task definition`);
    const source = this.summary.definition;
    this.#process = processes({ program, args, env, cwd, source });
    this.summary.pid = this.#process.pid;
    if (this.summary.pid !== undefined) this.#account.emit({ type: 'task-started', task: this.summary });
    this.summary.exitCode = await this.#process.exitCode;
    this.#kill();
  }

  #kill(): void {
    this.#stop ??= { stopCode: 'EssentialContainerExited', stoppedReason: 'Essential container in task exited' };
    this.#ended.abort();
    this.#process?.signal('SIGKILL', 'group');
  }
}
