import { setTimeout as sleep } from 'node:timers/promises';
import {
  type ContainerOverride,
  DescribeTasksCommand,
  ECSClient,
  RunTaskCommand,
  StopTaskCommand,
} from '@aws-sdk/client-ecs';
import { CLIENT, failedTo } from '../aws.ts';
import { TaskError } from '../deployment.ts';
import type { ReviewerTask } from '../reviewer-task.ts';

/** For the task to start, and for a model's slowest first answer. */
const MAX_MINUTES = 8;

/** Runs the reviewer's task with another command, and waits until that has succeeded. */
export async function runToEnd(placement: ReviewerTask, override: ContainerOverride): Promise<void> {
  const { cluster, taskDefinition, subnets, securityGroups } = placement;
  const assignPublicIp = placement.assignPublicIp ? 'ENABLED' : 'DISABLED';
  const ecs = new ECSClient(CLIENT);
  const start = new RunTaskCommand({
    cluster,
    taskDefinition,
    launchType: 'FARGATE',
    networkConfiguration: { awsvpcConfiguration: { subnets, securityGroups, assignPublicIp } },
    overrides: { containerOverrides: [override] },
  });
  const { tasks, failures } = await ecs.send(start).catch(failedTo('start a task'));
  const arn = tasks?.[0]?.taskArn;
  if (!arn) throw new Error(`Fargate has no room for a task just now: ${failures?.[0]?.reason}.`);

  const giveUpAt = Date.now() + MAX_MINUTES * 60_000;
  for (let pause = 200; Date.now() < giveUpAt; pause = Math.min(pause * 1.3, 4000)) {
    await sleep(pause);
    const described = await ecs
      .send(new DescribeTasksCommand({ cluster, tasks: [arn] }))
      .catch(failedTo('show the task'));
    // A task that was only just started can be unknown to ECS for a moment.
    const task = described.tasks?.[0];
    const exitCode = task?.containers?.find(({ name }) => name === override.name)?.exitCode;
    if (exitCode === 0) return;
    if (exitCode !== undefined) throw new TaskError(`The reviewer's task ended with exit status ${exitCode}.`);
    if (task?.lastStatus === 'STOPPED')
      throw new TaskError(`The reviewer's task could not start: ${task.stoppedReason}`);
  }
  await ecs.send(new StopTaskCommand({ cluster, task: arn })).catch(() => {});
  throw new TaskError(`The reviewer's task did not end within ${MAX_MINUTES} minutes.`);
}
