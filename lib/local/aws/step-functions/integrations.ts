import type { Account, Caller } from '../account/account.ts';
import { arn } from '../account/names.ts';
import type { Ecs } from '../ecs/ecs.ts';
import { runTaskSchema } from '../ecs/schemas.ts';
import { AwsError, StateError } from '../errors.ts';
import { FunctionError, type Lambdas } from '../lambda/lambdas.ts';

const RUN_TASK = 'arn:aws:states:::ecs:runTask.sync';
const MANAGED_RULE = arn('events', 'rule/StepFunctionsGetEventsForECSTaskRule');

/** Says what is wrong with a Task state's resource or the names of its parameters, if anything. */
export function checkIntegration(resource: string, parameters: unknown): string | undefined {
  if (resource.startsWith('arn:aws:lambda:')) return undefined;
  if (resource !== RUN_TASK) return `the AWS stand-in cannot run ${resource}`;
  const names = renameKeys(parameters, (key) => key.replace(/\.\$$/, ''));
  const { error } = runTaskSchema.safeParse(toApiCase(names));
  const unknown = error?.issues.flatMap((issue) => (issue.code === 'unrecognized_keys' ? issue.keys : [])) ?? [];
  return unknown.length > 0 ? `the field ${unknown.map(flipInitial).join(', ')} is not supported` : undefined;
}

function renameKeys(value: unknown, rename: (key: string) => string): unknown {
  if (Array.isArray(value)) return value.map((item) => renameKeys(item, rename));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [rename(key), renameKeys(item, rename)]));
}

/** Step Functions capitalises ECS's names. Flipping, not lowering, leaves a name in ECS's own spelling invalid. */
function flipInitial(key: string): string {
  return key.replace(/^./, (initial) => (/[A-Z]/.test(initial) ? initial.toLowerCase() : initial.toUpperCase()));
}

const toApiCase = (value: unknown) => renameKeys(value, flipInitial);

export function createIntegrations(account: Account, lambdas: Lambdas, ecs: Ecs) {
  async function invoke(name: string, payload: unknown, caller: Caller): Promise<unknown> {
    try {
      return await lambdas.invoke(name, payload, caller);
    } catch (error) {
      if (error instanceof FunctionError) throw new StateError(error.name, JSON.stringify(error.failure));
      if (!(error instanceof AwsError)) throw error;
      const name = error.name === 'AccessDeniedException' ? 'AWSLambdaException' : error.name;
      throw new StateError(`Lambda.${name}`, error.message);
    }
  }

  async function startTask(parameters: unknown, caller: Caller) {
    try {
      for (const action of ['events:PutRule', 'events:PutTargets', 'events:DescribeRule']) {
        account.require(caller.id, { action, resource: MANAGED_RULE });
      }
      const task = await ecs.run(toApiCase(parameters), caller);
      if ('reason' in task) throw new StateError('AmazonECS.Unknown', JSON.stringify([{ Reason: task.reason }]));
      return task;
    } catch (error) {
      if (!(error instanceof AwsError)) throw error;
      const name = error.name === 'ThrottlingException' ? 'AmazonECSException' : error.name;
      throw new StateError(`ECS.${name}`, `${error.message} (Service: AmazonECS; Error Code: ${error.name})`);
    }
  }

  async function runTask(parameters: unknown, caller: Caller): Promise<unknown> {
    const task = await startTask(parameters, caller);
    const request = { cluster: task.launch.cluster.arn, task: task.summary.arn, reason: 'The Task state was aborted' };
    // Best effort, as in the service: a refusal shows in the calls, and the task runs on.
    const cancel = () => ecs.stop(request, account.caller(caller.id)).catch(() => {});
    if (caller.signal.aborted) cancel();
    caller.signal.addEventListener('abort', cancel);
    await task.stopped;
    caller.signal.removeEventListener('abort', cancel);
    const description = JSON.stringify(renameKeys(task.describe(), flipInitial));
    if (task.summary.exitCode !== 0) throw new StateError('States.TaskFailed', description);
    return JSON.parse(description);
  }

  return (resource: string, input: unknown, caller: Caller): Promise<unknown> =>
    resource === RUN_TASK ? runTask(input, caller) : invoke(resource, input, caller);
}

export type Integrations = ReturnType<typeof createIntegrations>;
