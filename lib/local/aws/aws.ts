import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as z from 'zod';
import { close, listen, serve } from '../http.ts';
import { Account, ADMIN } from './account/account.ts';
import { REGION } from './account/names.ts';
import { createEcs } from './ecs/ecs.ts';
import { httpApi } from './lambda/http-api.ts';
import { createLambdas } from './lambda/lambdas.ts';
import { jsonService, router } from './protocols.ts';
import { cloudFormation } from './services/cloudformation.ts';
import { startDynamoDb } from './services/dynamodb.ts';
import { createEventBridge } from './services/event-bridge.ts';
import { identityServices } from './services/iam-and-sts.ts';
import { startS3 } from './services/s3.ts';
import { createSecrets } from './services/secrets-manager.ts';
import { serviceQuotas } from './services/service-quotas.ts';
import { pick, readStack } from './stack/stack.ts';
import { createIntegrations } from './step-functions/integrations.ts';
import { createStepFunctions, type StepFunctions } from './step-functions/step-functions.ts';
import type { AwsOptions } from './types.ts';

/**
 * Runs a synthesized stack on this machine, behind endpoints on loopback that the real SDK clients talk to. Wherever a
 * name is asked for, a logical id or a part that only one logical id of that type has will do.
 */
export async function startAws(options: AwsOptions) {
  await using cleanup = new AsyncDisposableStack();
  const scratch = await mkdtemp(join(tmpdir(), 'assay-aws-'));
  cleanup.defer(() => rm(scratch, { recursive: true, force: true }));
  const services = cleanup.adopt(createServer(), close);
  const gateway = cleanup.adopt(createServer(), close);
  const endpoint = await listen(services);
  const stack = readStack(options, await listen(gateway));

  const account = new Account(stack, options, endpoint, scratch);
  const secrets = createSecrets(account);
  const lambdas = createLambdas(account, cleanup);
  const ecs = createEcs(account, secrets);
  const events = createEventBridge(account, lambdas, (request, caller) => machines.start(request, caller));
  const machines: StepFunctions = createStepFunctions(
    account,
    createIntegrations(account, lambdas, ecs),
    events.publish,
  );
  serve(gateway, httpApi(account, lambdas));
  serve(
    services,
    router(account, {
      s3: await startS3(account, cleanup, events.objectCreated),
      dynamodb: await startDynamoDb(account, cleanup),
      secretsmanager: jsonService(secrets.operations),
      states: jsonService(machines.operations),
      ecs: jsonService(ecs.operations),
      cloudformation: cloudFormation(account),
      ...identityServices(account),
      servicequotas: jsonService(serviceQuotas(account)),
    }),
  );
  cleanup.defer(() => {
    account.shutdown.abort();
    return account.idle();
  });

  // Up to here a failure undoes what was started; from here on, that is for stop() to do.
  const started = cleanup.move();
  return {
    endpoint,
    /** For any SDK client. The admin may do everything. */
    clientConfig: { endpoint, region: REGION, credentials: account.credentials(ADMIN) },
    /** The same, as variables for a command. */
    environment: account.environment(ADMIN),
    outputs: stack.outputs,
    /** What `Ref` gives for a resource, such as `ref('AWS::S3::Bucket')`. */
    ref: (type: string, name?: string) => pick(stack.resources(type, z.unknown()), type, name).ref,
    putSecret: secrets.put,
    invoke: async (name: string, payload: unknown) =>
      lambdas.invoke(lambdas.arnOf(name), payload, account.caller(ADMIN)),
    /** Ends the idle instances of the functions whose logical id has this part, or of all, and what they had cached. */
    recycle: lambdas.recycle,
    /** Fires a Scheduler schedule or a scheduled rule once. Follow it with `idle()`. */
    fireSchedule: events.fire,
    executions: machines.executions,
    tasks: ecs.tasks,
    calls: account.calls,
    denials: account.denials,
    /** Lines of output, by the logical id of a function or task definition. */
    logs: account.logs,
    /** Resolves when no execution, invocation, rule target or task is running. */
    idle: () => account.idle(),
    stop: () => started.disposeAsync(),
  };
}
