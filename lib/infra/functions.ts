import { Duration } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Architecture, Code, Function as Lambda, Runtime } from 'aws-cdk-lib/aws-lambda';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import { Construct } from 'constructs';
import type { StepName } from '../../state-machines/states.ts';
import { logGroup } from '../aws/logs.ts';
import { BUDGETS_KEY, GRANT_PREFIX, WAITLIST_KEY } from '../store/layout.ts';
import { acknowledge } from './acknowledge.ts';
import { built } from './built.ts';
import type { Storage } from './storage.ts';

const STEP_SECONDS = 240;

/** A function from dist/lambdas/NAME whose role starts with nothing but its own log group. */
export function createFunction(parent: Construct, name: string, seconds: number, environment: Record<string, string>) {
  const scope = new Construct(
    parent,
    name.replace(/^./, (initial) => initial.toUpperCase()),
  );
  const role = new Role(scope, 'Role', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  const logs = logGroup(scope);
  logs.grantWrite(role);
  acknowledge(scope, { L1: 'It runs on the major version of Node that Assay is tested on.' });
  return new Lambda(scope, 'Function', {
    runtime: Runtime.NODEJS_24_X,
    architecture: Architecture.ARM_64,
    code: Code.fromAsset(built(`lambdas/${name}`)),
    handler: 'index.handler',
    memorySize: 1024,
    timeout: Duration.seconds(seconds),
    role,
    logGroup: logs,
    environment,
  });
}

/** A function that may read the App's key. */
export function createAppFunction(
  parent: Construct,
  name: string,
  seconds: number,
  app: ISecret,
  environment: Record<string, string>,
) {
  const handler = createFunction(parent, name, seconds, { ...environment, ASSAY_APP_SECRET: app.secretArn });
  app.grantRead(handler);
  return handler;
}

/** What a function may do with each kind of item in the table. */
export const TABLE_ACCESS = {
  pull: { actions: ['GetItem', 'PutItem'], keys: ['pull#*'] },
  outcomes: { actions: ['Query', 'PutItem'], keys: ['outcomes'] },
  index: { actions: ['PutItem'], keys: ['runs#*'] },
  waitlist: { actions: ['Query', 'PutItem'], keys: [WAITLIST_KEY] },
  leaveWaitlist: { actions: ['DeleteItem'], keys: [WAITLIST_KEY] },
  assignments: { actions: ['Query'], keys: ['run#*'] },
  budgets: { actions: ['GetItem', 'PutItem', 'UpdateItem'], keys: [BUDGETS_KEY] },
  grant: { actions: ['PutItem'], keys: ['run#*', `${GRANT_PREFIX}*`] },
  withdraw: { actions: ['GetItem', 'DeleteItem'], keys: [`${GRANT_PREFIX}*`] },
};

/** For the steps that may close a run's account. */
const ACCOUNT = ['assignments', 'withdraw', 'budgets', 'leaveWaitlist'] as const;

/** The steps, each with the items of the table that it uses. */
const STEPS = {
  admit: ['pull', 'index', 'outcomes', 'waitlist'],
  line: ['pull', 'waitlist', 'leaveWaitlist'],
  context: ['outcomes'],
  grant: ['grant', ...ACCOUNT],
  progress: ['pull'],
  aggregate: ['pull', ...ACCOUNT],
  route: ['pull'],
  finish: ['pull', 'outcomes', ...ACCOUNT],
  respond: ['pull', 'outcomes', ...ACCOUNT],
  watch: ['pull'],
  recover: ['pull', 'outcomes', ...ACCOUNT],
} satisfies Record<StepName, (keyof typeof TABLE_ACCESS)[]>;

/** The functions of the pipeline. They hold the App key, and never see the model key or a clone. */
export function createSteps(scope: Construct, storage: Storage, environment: Record<string, string>) {
  const { app, trackers } = storage.secrets;
  const steps = Object.fromEntries(
    Object.entries(STEPS).map(([name, items]) => {
      const step = createAppFunction(scope, name, STEP_SECONDS, app, environment);
      storage.grantFolders(step, { read: ['runs', 'results'], write: ['runs'] });
      if (items.some((item) => item === 'budgets')) storage.grantFolders(step, { read: ['spend'], write: ['spend'] });
      for (const item of items) storage.grantItems(step, TABLE_ACCESS[item].actions, TABLE_ACCESS[item].keys);
      if (step.role) acknowledge(step.role, { IAM5: 'The keys of a run are not known before it starts.' });
      return [name, step];
    }),
  ) as Record<StepName, Lambda>;

  trackers.grantRead(steps.context);
  steps.context.addEnvironment('ASSAY_TRACKERS_SECRET', trackers.secretArn);
  return steps;
}
