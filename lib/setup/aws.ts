import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { GetServiceQuotaCommand, ServiceQuotasClient } from '@aws-sdk/client-service-quotas';
import { type Quota, SetupError } from './deployment.ts';

export const CLIENT = { requestHandler: { connectionTimeout: 10_000, socketTimeout: 30_000 } };

const QUOTAS = {
  Fargate: { ServiceCode: 'fargate', QuotaCode: 'L-3032A538' },
  Lambda: { ServiceCode: 'lambda', QuotaCode: 'L-B99A9384' },
};

/** The SDK's messages do not say what was being done. */
export const failedTo = (what: string) => (cause: Error) => {
  throw new Error(`AWS failed to ${what}: ${cause.message}`, { cause });
};

export const awsRegion = (): Promise<string> =>
  new CloudFormationClient(CLIENT).config.region().catch((cause: unknown) => {
    throw new SetupError('No AWS region is set. Set AWS_REGION or AWS_PROFILE, as for "cdk deploy".', { cause });
  });

export interface FoundStack {
  status: string;
  outputs: Record<string, string>;
}

/** Nothing if there is no such stack. */
export async function readStack(StackName: string): Promise<FoundStack | undefined> {
  const region = await awsRegion();
  const answer = await new CloudFormationClient(CLIENT)
    .send(new DescribeStacksCommand({ StackName }))
    .catch((cause: Error) => {
      if (cause.name === 'ValidationError' && /does not exist/.test(cause.message)) return undefined;
      const problem = `Could not read the stack ${StackName} in ${region}: ${cause.message.replace(/\.$/, '')}`;
      throw new SetupError(`${problem}. Use AWS credentials that may deploy it.`, { cause });
    });
  const [stack] = answer?.Stacks ?? [];
  const entries = stack?.Outputs?.map(({ OutputKey, OutputValue }) => [OutputKey, OutputValue]) ?? [];
  return stack && { status: stack.StackStatus ?? '', outputs: Object.fromEntries(entries) };
}

/** Whether a deployment of it has ever succeeded. One whose first failed stays behind, empty. */
export const wasDeployed = (stack: FoundStack | undefined): boolean =>
  stack !== undefined && !['ROLLBACK_COMPLETE', 'REVIEW_IN_PROGRESS'].includes(stack.status);

export async function readQuota(quota: Quota): Promise<number> {
  const command = new GetServiceQuotaCommand(QUOTAS[quota]);
  const { Quota } = await new ServiceQuotasClient(CLIENT).send(command).catch(failedTo(`give the ${quota} quota`));
  return Quota?.Value ?? 0;
}
