import { Duration } from 'aws-cdk-lib';
import type { ContainerDefinition } from 'aws-cdk-lib/aws-ecs';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { Errors, IntegrationPattern, JitterType, JsonPath, TaskInput, Timeout } from 'aws-cdk-lib/aws-stepfunctions';
import {
  EcsFargateLaunchTarget,
  EcsRunTask,
  type EcsRunTaskProps,
  LambdaInvoke,
} from 'aws-cdk-lib/aws-stepfunctions-tasks';
import type { Construct } from 'constructs';
import { BUDGET_ERRORS, ECS_FAULT, NO_CAPACITY_ERRORS } from '../lib/pipeline/task-failure.ts';

export type StepName =
  | 'admit'
  | 'line'
  | 'context'
  | 'grant'
  | 'progress'
  | 'aggregate'
  | 'route'
  | 'finish'
  | 'respond'
  | 'watch'
  | 'recover';

export type TaskPlacement = Pick<
  EcsRunTaskProps,
  'cluster' | 'taskDefinition' | 'subnets' | 'securityGroups' | 'assignPublicIp'
>;

/** What the states call. */
export interface Workers<Step extends string = StepName> {
  functions: Record<Step, IFunction>;
  reviewer: { container: ContainerDefinition; placement: TaskPlacement };
}

export type StateBuilders = ReturnType<typeof stateBuilders<StepName>>;

interface TaskOptions {
  command?: string[];
  variables?: Record<string, string>;
  /** For a task that needs no grant: how long it may take. */
  withoutGrant?: Duration;
}

export const field = JsonPath.objectAt;
export const keepAt = (resultPath: string) => ({ resultPath });

const backOff = (seconds: number, maxAttempts: number, longestSeconds = 120) => ({
  interval: Duration.seconds(seconds),
  maxDelay: Duration.seconds(longestSeconds),
  jitterStrategy: JitterType.FULL,
  maxAttempts,
});

/** About four hours in all. GitHub counts some of its limits by the hour. */
const forHours = (seconds: number) => backOff(seconds, 50, 600);

export function stateBuilders<Step extends string>(scope: Construct, { functions, reviewer }: Workers<Step>) {
  /** Every step can run twice, so any error is worth another try. A `persistent` one outlasts an outage. */
  const call = (
    name: string,
    step: Step,
    input: object = {},
    { resultPath = JsonPath.DISCARD, persistent = false } = {},
  ) =>
    new LambdaInvoke(scope, name, {
      lambdaFunction: functions[step],
      payload: TaskInput.fromObject({ run: JsonPath.executionName, ...input }),
      payloadResponseOnly: true,
      retryOnServiceExceptions: false,
      resultPath,
    })
      .addRetry({ errors: [BUDGET_ERRORS.empty], maxAttempts: 0 })
      .addRetry({ errors: ['GitHubRateLimitError'], ...forHours(60) })
      .addRetry({ errors: ['BusyError', 'Lambda.TooManyRequestsException'], ...forHours(2) })
      // A refusal, such as that of an App which is no longer installed, does not pass with time.
      .addRetry({ errors: ['GitHubError'], ...backOff(4, 5) })
      .addRetry({ errors: [Errors.ALL], ...(persistent ? forHours(4) : backOff(4, 5)) });

  /** The task learns the rest from its grant, so that no token shows in the execution's history. */
  const task = (name: string, { command, variables, withoutGrant }: TaskOptions = {}) =>
    new EcsRunTask(scope, name, {
      integrationPattern: IntegrationPattern.RUN_JOB,
      launchTarget: new EcsFargateLaunchTarget(),
      ...reviewer.placement,
      containerOverrides: [
        {
          containerDefinition: reviewer.container,
          command,
          environment: [
            ...(withoutGrant ? [] : [{ name: 'ASSAY_GRANT', value: JsonPath.stringAt('$.grant.key') }]),
            ...Object.entries(variables ?? {}).map(([name, value]) => ({ name, value })),
          ],
        },
      ],
      taskTimeout: withoutGrant ? Timeout.duration(withoutGrant) : Timeout.at('$.grant.timeoutSeconds'),
      resultPath: JsonPath.DISCARD,
    });

  /** A task that waits a few minutes for capacity by itself, without telling the pull request. */
  const eagerTask = (name: string, options?: TaskOptions) =>
    task(name, options).addRetry({
      errors: options?.withoutGrant ? [...NO_CAPACITY_ERRORS, ECS_FAULT] : NO_CAPACITY_ERRORS,
      ...backOff(15, 4),
    });

  return { call, task, eagerTask };
}
