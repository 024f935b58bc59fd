import { randomBytes, randomInt, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { DescribeTasksCommand, ECSClient, RunTaskCommand, StopTaskCommand } from '@aws-sdk/client-ecs';
import { TIMEOUTS } from '../../aws/timeouts.ts';
import type { Config } from '../../config/schema.ts';
import type { Change } from '../../repo/change/change.ts';
import { type Sandbox, SandboxError, START_SECONDS } from '../sandbox.ts';
import { shipmentOf } from '../shipment.ts';
import type { StartedSandbox } from '../workspace.ts';
import { connect, type Endpoint, hold } from './client.ts';
import { CONTAINER, type Placement, PORTS } from './placement.ts';
import { hashOf } from './protocol.ts';

const POLL_MS = { first: 100, most: 3000 };

export interface FargateOptions {
  placement: Placement;
  /** The time that the review has left. */
  seconds: number;
  signal: AbortSignal;
}

/** It asks once. Waiting for capacity could leave every reviewer waiting for the vCPUs that the others hold. */
async function runTask(
  ecs: ECSClient,
  { placement, seconds }: FargateOptions,
  port: number,
  token: string,
): Promise<string> {
  const { cluster, taskDefinition, subnets, securityGroup, assignPublicIp } = placement;
  const variables = { ASSAY_PORT: port, ASSAY_TOKEN_HASH: hashOf(token), ASSAY_SECONDS: Math.ceil(seconds) };
  const environment = Object.entries(variables).map(([name, value]) => ({ name, value: String(value) }));
  const { tasks, failures } = await ecs.send(
    new RunTaskCommand({
      cluster,
      taskDefinition,
      launchType: 'FARGATE',
      clientToken: randomUUID(),
      networkConfiguration: {
        awsvpcConfiguration: {
          subnets,
          securityGroups: [securityGroup],
          assignPublicIp: assignPublicIp ? 'ENABLED' : 'DISABLED',
        },
      },
      overrides: { containerOverrides: [{ name: CONTAINER, environment }] },
    }),
  );
  const arn = tasks?.[0]?.taskArn;
  if (arn) return arn;
  throw new SandboxError(`Fargate did not start it: ${failures?.[0]?.reason ?? 'it gave no reason'}.`);
}

/** Its private address, once it runs. A task that was only just started can be unknown to ECS for a moment. */
async function addressOf(
  ecs: ECSClient,
  cluster: string,
  arn: string,
  abortSignal: AbortSignal,
): Promise<string | undefined> {
  const task = (await ecs.send(new DescribeTasksCommand({ cluster, tasks: [arn] }), { abortSignal })).tasks?.[0];
  // Not `stoppedReason`, which can name the account's registry and roles. This is shown on the pull request.
  if (task?.desiredStatus === 'STOPPED')
    throw new SandboxError(`Its task stopped (${task.stopCode ?? 'no cause given'}).`);
  if (task?.lastStatus !== 'RUNNING') return undefined;
  return task.containers?.[0]?.networkInterfaces?.[0]?.privateIpv4Address;
}

/** A sandbox in a task of its own. */
export function startFargateSandbox(change: Change, config: Config, options: FargateOptions): StartedSandbox {
  const { cluster } = options.placement;
  // ECS must not hold up the end of a review. The sandbox ends by itself if it is never told to.
  const ecs = new ECSClient(TIMEOUTS);
  const stopped = new AbortController();
  const lifetime = AbortSignal.any([options.signal, stopped.signal]);
  const [port, token] = [randomInt(PORTS.from, PORTS.to + 1), randomBytes(32).toString('hex')];
  const task = runTask(ecs, options, port, token);

  async function reach(): Promise<Endpoint> {
    const arn = await task;
    const giveUpAt = Date.now() + START_SECONDS * 1000;
    for (let pause = POLL_MS.first; Date.now() < giveUpAt; pause = Math.min(pause * 1.5, POLL_MS.most)) {
      await sleep(pause, undefined, { signal: lifetime });
      const host = await addressOf(ecs, cluster, arn, lifetime);
      if (!host) continue;
      const endpoint = { host, port, token };
      try {
        await hold(endpoint, lifetime);
        return endpoint;
      } catch {
        // It runs, but is not listening yet.
      }
    }
    throw new SandboxError(`Its task did not answer within ${START_SECONDS} s.`);
  }

  let stopping: Promise<unknown> | undefined;
  async function stop(): Promise<void> {
    stopped.abort();
    stopping ??= task
      .then((arn) =>
        ecs.send(new StopTaskCommand({ cluster, task: arn, reason: 'Its review has no more use for it.' })),
      )
      .catch(() => {})
      .finally(() => ecs.destroy());
    await stopping;
  }

  const ready: Promise<Sandbox> = Promise.all([reach(), shipmentOf(change, config, lifetime)])
    .then(([endpoint, shipment]) => connect(endpoint, shipment, lifetime))
    .catch((cause: Error) => {
      // The message of an AWS error names the account and its roles, and this one is shown on the pull request.
      throw cause instanceof SandboxError
        ? cause
        : new SandboxError(`It could not be started (${cause.name}).`, { cause });
    });
  ready.catch(stop);
  return { ready, stop };
}
