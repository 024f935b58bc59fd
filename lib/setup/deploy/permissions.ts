import {
  CreateServiceLinkedRoleCommand,
  GetRoleCommand,
  IAMClient,
  NoSuchEntityException,
  SimulatePrincipalPolicyCommand,
} from '@aws-sdk/client-iam';
import { GetCallerIdentityCommand, STSClient } from '@aws-sdk/client-sts';
import { CLIENT, failedTo } from '../aws.ts';
import { type Diagnosis, fault, ok, warning } from '../doctor/result.ts';
import type { Synthesized } from './cdk.ts';

/** `cdk bootstrap` works with the caller's own rights. Later deployments work with those of the roles that it makes. */
const TO_BOOTSTRAP = [
  'cloudformation:CreateChangeSet',
  'cloudformation:ExecuteChangeSet',
  'ecr:CreateRepository',
  'iam:AttachRolePolicy',
  'iam:CreateRole',
  'iam:PutRolePolicy',
  's3:CreateBucket',
  's3:PutBucketPolicy',
  'ssm:PutParameter',
];
const TO_SET_UP = ['secretsmanager:GetSecretValue', 'secretsmanager:PutSecretValue'];
const TO_RUN_A_TASK = ['ecs:RunTask', 'ecs:DescribeTasks', 'iam:PassRole', 's3:GetObject'];
const TO_ENABLE_BEDROCK = [
  'aws-marketplace:Subscribe',
  'aws-marketplace:ViewSubscriptions',
  'bedrock:InvokeModelWithResponseStream',
];

export interface Caller {
  arn: string;
  account: string;
  region: string;
}

export async function whoCalls(region: string): Promise<Caller> {
  const identity = await new STSClient(CLIENT).send(new GetCallerIdentityCommand()).catch(failedTo('say who you are'));
  return { arn: identity.Arn ?? '', account: identity.Account ?? '', region };
}

const roleArn = async (RoleName: string) =>
  (await new IAMClient(CLIENT).send(new GetRoleCommand({ RoleName }))).Role?.Arn;

/** Whether ECS's service-linked role is known to be missing. */
export const lacksEcsRole = (): Promise<boolean> =>
  roleArn('AWSServiceRoleForECS').then(
    () => false,
    (error: unknown) => error instanceof NoSuchEntityException,
  );

/** An account's first cluster would create it, and can fail by using it too soon. */
export async function createEcsRole(): Promise<void> {
  const command = new CreateServiceLinkedRoleCommand({ AWSServiceName: 'ecs.amazonaws.com' });
  await new IAMClient(CLIENT).send(command).catch((error: Error) => {
    if (!/has been taken/.test(error.message)) failedTo("create ECS's role")(error);
  });
}

/** Asks IAM's policy simulator about what the deployment and the rest of set-up will do. */
export async function checkIamPermissions(
  { arn, account, region }: Caller,
  { provider, qualifier }: Synthesized,
  lacks: { bootstrap: boolean; ecsRole: boolean },
): Promise<Diagnosis> {
  if (arn.endsWith(':root')) return ok("The account's root user may do everything.");
  // A session's ARN leaves out its role's path, which the simulator needs.
  const role = /:assumed-role\/([^/]+)/.exec(arn)?.[1];
  const PolicySourceArn = role ? await roleArn(role).catch(failedTo('find your role')) : arn;
  async function refused(ActionNames: string[], resource = '*') {
    const command = new SimulatePrincipalPolicyCommand({
      PolicySourceArn,
      ActionNames,
      ResourceArns: [resource],
      ContextEntries: [{ ContextKeyName: 'aws:RequestedRegion', ContextKeyType: 'string', ContextKeyValues: [region] }],
    });
    const { EvaluationResults = [] } = await new IAMClient(CLIENT)
      .send(command)
      .catch(failedTo('simulate your policies'));
    return EvaluationResults.filter(({ EvalDecision }) => EvalDecision !== 'allowed').map(
      ({ EvalActionName }) => `${EvalActionName}`,
    );
  }

  const deployRole = `arn:${arn.split(':')[1]}:iam::${account}:role/cdk-${qualifier}-deploy-role-${account}-${region}`;
  const first = [
    ...(await (lacks.bootstrap ? refused(TO_BOOTSTRAP) : refused(['sts:AssumeRole'], deployRole))),
    ...(lacks.ecsRole ? await refused(['iam:CreateServiceLinkedRole']) : []),
  ];
  const later = await refused([
    ...TO_SET_UP,
    ...(['anthropic', 'none'].includes(provider) ? [] : TO_RUN_A_TASK),
    ...(provider === 'bedrock' ? TO_ENABLE_BEDROCK : []),
  ]);
  const mend = "Use an administrator's credentials, or have those actions allowed.";
  if (first.length > 0) return fault(`${arn} may not use ${[...first, ...later].join(', ')}.`, mend);
  if (later.length === 0) return ok(`${arn} may deploy, and finish the set-up.`);
  // The stack's resources have no names yet, so a policy that is limited to them cannot be told from none.
  return warning(
    `${arn} may deploy, but may not use ${later.join(', ')} on every resource. Set-up needs them on Assay's.`,
    mend,
  );
}
