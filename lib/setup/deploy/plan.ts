import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { awsRegion, readQuota, readStack, wasDeployed } from '../aws.ts';
import { SetupError } from '../deployment.ts';
import { checkQuotas } from '../doctor/aws-checks.ts';
import { type Result, runCheck } from '../doctor/result.ts';
import { type Cdk, findCdk, synthesize } from './cdk.ts';
import { checkDocker } from './docker.ts';
import { checkIamPermissions, createEcsRole, lacksEcsRole, whoCalls } from './permissions.ts';

/** How ready an account is, and the steps from there to a deployed stack. Making a plan changes nothing in AWS. */
export interface Plan {
  /** The account and the region. */
  target: string;
  results: Result[];
  steps: { what: string; take(): Promise<void> }[];
}

async function planIn(folder: string, cdk: Cdk, stack: string): Promise<Plan> {
  const caller = await whoCalls(await awsRegion());
  const { account, region } = caller;
  const target = `the account ${account} in ${region}`;
  const app = await synthesize(cdk, stack, folder);
  if ((app.account ?? account) !== account || (app.region ?? region) !== region) {
    const wanted = `the account ${app.account ?? account} in ${app.region ?? region}`;
    throw new SetupError(`The stack ${stack} is for ${wanted}, but AWS_PROFILE and AWS_REGION lead to ${target}.`);
  }

  const lacks = { bootstrap: !wasDeployed(await readStack('CDKToolkit')), ecsRole: await lacksEcsRole() };
  const results = await Promise.all([
    runCheck('Permissions', () => checkIamPermissions(caller, app, lacks)),
    ...checkQuotas({ readQuota, vcpus: app.vcpus }),
    runCheck('Docker', () => checkDocker(app)),
  ]);
  // Each reads the assembly that was checked, rather than synthesize another.
  const bootstrap = () => cdk('bootstrap', `aws://${account}/${region}`, '--app', folder, '--qualifier', app.qualifier);
  const deploy = () => cdk('deploy', app.id, '--app', folder, '--require-approval', 'never');
  const steps = [
    lacks.ecsRole && { what: "create ECS's service-linked role", take: createEcsRole },
    lacks.bootstrap && {
      what: "bootstrap the CDK: a bucket, an image repository, and roles with an administrator's rights",
      take: bootstrap,
    },
    {
      what: `build the images, and deploy the stack ${stack} with its IAM roles and any stack that it depends on`,
      take: deploy,
    },
  ];
  return { target, results: results.flat(), steps: steps.filter((step) => step !== false) };
}

/** Plans the deployment of the CDK app in this folder, and hands the plan to `use` while its assembly exists. */
export async function withPlan<Value>(stack: string, use: (plan: Plan) => Promise<Value>): Promise<Value> {
  const cdk = findCdk();
  const folder = await mkdtemp(join(tmpdir(), 'assay-assembly-'));
  try {
    return await use(await planIn(folder, cdk, stack));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
