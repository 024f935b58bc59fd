import { randomUUID } from 'node:crypto';
import { existsSync, mkdtempSync } from 'node:fs';
import { extname, join } from 'node:path';
import pLimit from 'p-limit';
import * as z from 'zod';
import type { Account, Caller } from '../account/account.ts';
import { AssemblyError, AwsError } from '../errors.ts';
import { pick, type Resource } from '../stack/stack.ts';
import { type Failure, LambdaInstance, type Outcome } from './instance.ts';

const MAX_PAYLOAD_BYTES = 6 * 1024 * 1024;
/** Further invocations wait their turn, since a thread for each of a large burst would exhaust one machine. */
const MAX_INSTANCES = 6;

const functionSchema = z.object({
  Code: z.object({ S3Key: z.string().default('inline code') }),
  Handler: z.string().default('index.handler'),
  Role: z.string(),
  Timeout: z.number().default(3),
  MemorySize: z.number().default(128),
  Environment: z.object({ Variables: z.record(z.string(), z.coerce.string()) }).optional(),
});
const permissionSchema = z.object({ FunctionName: z.string(), Principal: z.string() });
type LambdaFunction = Resource<z.infer<typeof functionSchema>>;

/** The function ran and failed; `name` is its errorType. */
export class FunctionError extends Error {
  readonly failure: Failure;

  constructor(failure: Failure) {
    super(failure.errorMessage);
    this.name = failure.errorType;
    this.failure = failure;
  }
}

export type Lambdas = ReturnType<typeof createLambdas>;

export function createLambdas(account: Account, cleanup: AsyncDisposableStack) {
  const permissions = account.stack.resources('AWS::Lambda::Permission', permissionSchema);
  const functions = account.stack.resources('AWS::Lambda::Function', functionSchema).map((resource) => ({
    ...resource,
    limit: pLimit(account.options.instances ?? MAX_INSTANCES),
    warm: [] as LambdaInstance[],
  }));
  const instances: LambdaInstance[] = [];
  const endAll = () => Promise.all(instances.map((one) => one.end('Runtime.ExitError', 'The stand-in has stopped.')));
  account.shutdown.signal.addEventListener('abort', endAll);
  cleanup.defer(async () => void (await endAll()));

  function coldStart({ id, name, properties }: LambdaFunction): LambdaInstance {
    const root = account.stack.assetFolder(properties.Code.S3Key);
    const suffix = extname(properties.Handler);
    const stem = join(root, properties.Handler.slice(0, -suffix.length));
    const file = ['.mjs', '.js', '.cjs'].map((extension) => stem + extension).find((path) => existsSync(path));
    if (!file) throw new AssemblyError(`${id} has the handler ${properties.Handler}, but ${root} has no such file.`);
    const home = mkdtempSync(join(account.scratch, 'function-'));
    const environment = {
      ...properties.Environment?.Variables,
      ...account.environment(account.roleId(properties.Role)),
      AWS_LAMBDA_FUNCTION_NAME: name,
      AWS_LAMBDA_FUNCTION_VERSION: '$LATEST',
      AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(properties.MemorySize),
      AWS_LAMBDA_INITIALIZATION_TYPE: 'on-demand',
      LAMBDA_TASK_ROOT: root,
      _HANDLER: properties.Handler,
      ...account.runtimeEnvironment(home),
    };
    const instance = new LambdaInstance(file, suffix.slice(1), environment, (line) => account.log(id, line));
    instances.push(instance);
    return instance;
  }

  async function run(target: (typeof functions)[number], payload: string, hang: boolean): Promise<Outcome> {
    account.shutdown.signal.throwIfAborted();
    target.warm = target.warm.filter(({ alive }) => alive);
    const instance = target.warm.pop() ?? coldStart(target);
    const loaded = await instance.loaded;
    if ('error' in loaded) return loaded;
    account.shutdown.signal.throwIfAborted();
    const { Timeout, MemorySize } = target.properties;
    const timer = account.timeout(Timeout, () =>
      instance.end('Sandbox.Timedout', `Task timed out after ${Timeout.toFixed(2)} seconds`),
    );
    const context = {
      awsRequestId: randomUUID(),
      functionName: target.name,
      functionVersion: '$LATEST',
      invokedFunctionArn: target.arn,
      memoryLimitInMB: String(MemorySize),
    };
    const deadline = Date.now() + Timeout * 1000 * (account.options.timeoutScale ?? 1);
    const outcome = await instance.run({ payload, context, deadline, hang });
    clearTimeout(timer);
    target.warm.push(instance);
    return outcome;
  }

  async function invoke(nameOrArn: string, event: unknown, caller: Caller): Promise<unknown> {
    const target = functions.find(({ name, arn }) => [name, arn, `${arn}:$LATEST`].includes(nameOrArn));
    if (!target) throw new AwsError('ResourceNotFoundException', `Function not found: ${nameOrArn}`, 404);
    const granted = permissions.some(
      ({ properties }) =>
        properties.Principal === caller.id && [target.name, target.arn].includes(properties.FunctionName),
    );
    const needs = granted ? [] : [{ action: 'lambda:InvokeFunction', resource: target.arn }];
    return account.perform(
      caller,
      { service: 'lambda', operation: 'Invoke', resource: target.arn, needs },
      async (fault) => {
        const payload = JSON.stringify(event ?? {});
        const tooLarge = `The payload exceeds the limit of ${MAX_PAYLOAD_BYTES} bytes.`;
        if (Buffer.byteLength(payload) > MAX_PAYLOAD_BYTES)
          throw new AwsError('RequestTooLargeException', tooLarge, 413);
        const outcome = await account.track(target.limit(() => run(target, payload, fault === 'hang')));
        if ('error' in outcome) throw new FunctionError(outcome.error);
        if (Buffer.byteLength(outcome.result) > MAX_PAYLOAD_BYTES) {
          throw new FunctionError({ errorType: 'Function.ResponseSizeTooLarge', errorMessage: tooLarge });
        }
        return JSON.parse(outcome.result);
      },
    );
  }

  function recycle(part = ''): Promise<unknown> {
    const idle = functions.filter(({ id }) => id.includes(part)).flatMap(({ warm }) => warm.splice(0));
    return Promise.all(idle.map((one) => one.end('Runtime.ExitError', 'The instance was recycled.')));
  }

  return { invoke, recycle, arnOf: (name: string) => pick(functions, 'function', name).arn };
}
