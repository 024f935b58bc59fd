import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as z from 'zod';
import { close, listen, serve } from '../http.ts';
import { Account, ADMIN } from './account/account.ts';
import { frontDoor, jsonService } from './account/front-door.ts';
import { identityServices } from './account/identity.ts';
import { REGION } from './account/names.ts';
import { startDynamoDb } from './dynamodb.ts';
import { createEcs } from './ecs/ecs.ts';
import { serviceQuotas } from './ecs/service-quotas.ts';
import { createEventBridge } from './events/event-bridge.ts';
import { httpApi } from './lambda/http-api.ts';
import { createLambdas } from './lambda/lambdas.ts';
import { startS3 } from './s3.ts';
import { createSecrets } from './secrets.ts';
import { cloudFormation } from './stack/cloudformation.ts';
import { pick, readStack } from './stack/stack.ts';
import { createIntegrations } from './step-functions/integrations.ts';
import { createStepFunctions, type StepFunctions } from './step-functions/step-functions.ts';
import type { Aws, AwsOptions } from './types.ts';

/** Runs a synthesized stack on this machine, behind endpoints on loopback that the real SDK clients talk to. */
export async function startAws(options: AwsOptions): Promise<Aws> {
  await using cleanup = new AsyncDisposableStack();
  const scratch = await mkdtemp(join(tmpdir(), 'assay-aws-'));
  cleanup.defer(() => rm(scratch, { recursive: true, force: true }));
  const door = cleanup.adopt(createServer(), close);
  const gateway = cleanup.adopt(createServer(), close);
  const endpoint = await listen(door);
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
    door,
    frontDoor(account, {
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
    stackName: stack.name,
    clientConfig: { endpoint, region: REGION, credentials: account.credentials(ADMIN) },
    environment: account.environment(ADMIN),
    outputs: stack.outputs,
    ref: (type, name) => pick(stack.resources(type, z.unknown()), type, name).ref,
    putSecret: secrets.put,
    invoke: async (name, payload) => lambdas.invoke(lambdas.arnOf(name), payload, account.caller(ADMIN)),
    fireSchedule: events.fire,
    executions: machines.executions,
    tasks: ecs.tasks,
    calls: account.calls,
    denials: account.denials,
    logs: account.logs,
    idle: () => account.idle(),
    stop: () => started.disposeAsync(),
  };
}
