import * as z from 'zod';
import type { Account, Caller } from '../account/account.ts';
import type { Need } from '../account/iam.ts';
import { arn } from '../account/names.ts';
import { AwsError } from '../errors.ts';
import { type Operations, parseInput } from '../protocols.ts';
import type { Secrets } from '../services/secrets-manager.ts';
import { fargateQuota } from '../services/service-quotas.ts';
import type { Task } from '../types.ts';
import { FargateTask } from './fargate-task.ts';
import { describeTasksSchema, type RunTask, runTaskSchema, stopTaskSchema, taskDefinitionSchema } from './schemas.ts';
import { createTaskProcesses } from './task-processes.ts';

const INVALID = 'InvalidParameterException';
const CPU_UNITS_PER_VCPU = 1024;

export type Ecs = ReturnType<typeof createEcs>;

export function createEcs(account: Account, secrets: Secrets) {
  const processes = createTaskProcesses(account);
  const clusters = account.stack.resources('AWS::ECS::Cluster', z.unknown());
  const definitions = account.stack.resources('AWS::ECS::TaskDefinition', taskDefinitionSchema);
  const tasks: FargateTask[] = [];
  const summaries: Task[] = [];

  function findCluster(wanted: string) {
    const cluster = clusters.find(({ name, arn }) => wanted === name || wanted === arn);
    if (!cluster) throw new AwsError('ClusterNotFoundException', 'Cluster not found.');
    return cluster;
  }

  const need = (operation: string, resource: string, cluster: string): Need => ({
    action: `ecs:${operation}`,
    resource,
    context: { 'ecs:cluster': [findCluster(cluster).arn] },
  });
  const taskArn = (task: string, cluster: string) =>
    task.startsWith('arn:') ? task : arn('ecs', `task/${findCluster(cluster).name}/${task}`);
  const findTask = (wanted: string) => tasks.find(({ summary }) => summary.arn === wanted);

  function plan(request: RunTask) {
    const definition = definitions.find(({ name, arn }) =>
      [name, `${name}:1`, arn, arn.slice(0, -2)].includes(request.taskDefinition),
    );
    const containers = definition?.properties.ContainerDefinitions ?? [];
    const container = containers.find(({ Essential }) => Essential);
    if (!definition || !container) throw new AwsError('ClientException', 'TaskDefinition not found.');
    const stray = request.overrides.containerOverrides?.find(
      ({ name }) => !containers.some(({ Name }) => Name === name),
    );
    if (stray) {
      throw new AwsError(
        INVALID,
        `Override for container named ${stray.name} is not a container in the TaskDefinition.`,
      );
    }
    return { request, cluster: findCluster(request.cluster), definition, container };
  }

  /** Gives the task, or the reason why there is no capacity for it, which ECS does not report as an error. */
  async function run(input: unknown, caller: Caller): Promise<FargateTask | { reason: string }> {
    const launch = plan(parseInput(runTaskSchema, input, INVALID));
    const { request, definition } = launch;
    const { Cpu, TaskRoleArn, ExecutionRoleArn } = definition.properties;
    const context = { 'iam:PassedToService': ['ecs-tasks.amazonaws.com'] };
    const needs = [
      need('RunTask', definition.arn, request.cluster),
      ...[TaskRoleArn, ExecutionRoleArn].flatMap((resource) =>
        resource ? [{ action: 'iam:PassRole', resource, context }] : [],
      ),
    ];
    return account.perform(
      caller,
      { service: 'ecs', operation: 'RunTask', resource: definition.arn, needs },
      (fault) => {
        const repeated =
          request.clientToken && tasks.find((task) => task.launch.request.clientToken === request.clientToken);
        if (repeated) return repeated;
        if (fault === 'no-capacity') {
          return {
            reason: 'Capacity is unavailable at this time. Please try again later or in a different availability zone',
          };
        }
        const running = tasks.filter(({ summary }) => summary.status === 'RUNNING');
        const wanted = running.reduce((sum, task) => sum + task.launch.definition.properties.Cpu, Cpu);
        if (wanted > fargateQuota(account) * CPU_UNITS_PER_VCPU) {
          return { reason: "You've reached the limit on the number of vCPUs you can run concurrently" };
        }
        const task = new FargateTask(account, secrets, processes, {
          ...launch,
          failToStart: fault === 'fail-to-start',
        });
        tasks.push(task);
        summaries.push(task.summary);
        return task;
      },
    );
  }

  function act<Result>(operation: string, arns: string[], cluster: string, caller: Caller, effect: () => Result) {
    const needs = arns.map((resource) => need(operation, resource, cluster));
    return account.perform(caller, { service: 'ecs', operation, resource: arns.join(), needs }, effect);
  }

  function stop(input: unknown, caller: Caller) {
    const { cluster, task: wanted, reason } = parseInput(stopTaskSchema, input, INVALID);
    const resource = taskArn(wanted, cluster);
    return act('StopTask', [resource], cluster, caller, () => {
      const task = findTask(resource);
      if (!task) throw new AwsError(INVALID, 'The referenced task was not found.');
      task.stop(reason);
      return { task: task.describe() };
    });
  }

  const operations: Operations = {
    async RunTask(input, caller) {
      const outcome = await run(input, caller);
      if ('reason' in outcome) return { tasks: [], failures: [outcome] };
      // As on Fargate, a caller learns the address only by describing the task later.
      const pending = { lastStatus: 'PROVISIONING', containers: [] };
      return { tasks: [{ ...outcome.describe(), ...pending }], failures: [] };
    },
    StopTask: stop,
    DescribeTasks(input, caller) {
      const { cluster, tasks: wanted } = parseInput(describeTasksSchema, input, INVALID);
      const arns = wanted.map((task) => taskArn(task, cluster));
      return act('DescribeTasks', arns, cluster, caller, () => ({
        tasks: arns.flatMap((one) => findTask(one)?.describe() ?? []),
        failures: arns.filter((one) => !findTask(one)).map((missing) => ({ arn: missing, reason: 'MISSING' })),
      }));
    },
  };

  return { operations, run, stop, tasks: summaries };
}
