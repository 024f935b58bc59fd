import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { GetSecretValueCommand, PutSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { GetServiceQuotaCommand, ServiceQuotasClient } from '@aws-sdk/client-service-quotas';
import * as z from 'zod';
import { needsModelKey, Settings } from '../../pipeline/settings.ts';
import { storedAppKey } from '../../setup/app-secret.ts';
import type { Deployment } from '../../setup/deployment.ts';
import { messageOf, UsageError } from '../exit.ts';

const FARGATE_VCPUS = { ServiceCode: 'fargate', QuotaCode: 'L-3032A538' };
const CLIENT = { requestHandler: { connectionTimeout: 10_000, socketTimeout: 30_000 } };

const Outputs = z.object({
  WebhookUrl: z.string(),
  WebhookSecret: z.string(),
  AppSecret: z.string(),
  ModelSecret: z.string(),
  TrackersSecret: z.string(),
  Bucket: z.string(),
  Table: z.string(),
  StateMachine: z.string(),
  Settings: z.string().transform((json) => Settings.parse(JSON.parse(json))),
});

/** The SDK's messages do not say what was being done. */
const failedTo = (what: string) => (cause: unknown) => {
  throw new Error(`AWS failed to ${what}: ${messageOf(cause)}`, { cause });
};

/** Finds a deployment by its stack's outputs, with the usual AWS credentials and region. */
export async function findDeployment(stack: string): Promise<Deployment & { outputs: z.infer<typeof Outputs> }> {
  const cloudFormation = new CloudFormationClient(CLIENT);
  const region = await cloudFormation.config.region().catch((cause: unknown) => {
    throw new UsageError('No AWS region is set. Set AWS_REGION or AWS_PROFILE, as for "cdk deploy".', { cause });
  });
  const name = `the stack ${stack} in ${region}`;
  const { Stacks } = await cloudFormation
    .send(new DescribeStacksCommand({ StackName: stack }))
    .catch((cause: unknown) => {
      const advice = /does not exist/.test(messageOf(cause))
        ? 'Run "npx cdk deploy" first, or check --stack, AWS_REGION and AWS_PROFILE.'
        : 'Use the AWS credentials that you deployed with.';
      throw new UsageError(`Could not read ${name}: ${messageOf(cause).replace(/\.$/, '')}. ${advice}`, { cause });
    });
  const entries = Stacks?.[0]?.Outputs?.map(({ OutputKey, OutputValue }) => [OutputKey, OutputValue]) ?? [];
  const outputs = Outputs.safeParse(Object.fromEntries(entries)).data;
  if (!outputs) {
    throw new UsageError(
      `Assay's outputs are not on ${name} (${Stacks?.[0]?.StackStatus}). Check --stack, or deploy it again.`,
    );
  }

  const { githubApiUrl, allowedOwners, model, vcpus } = outputs.Settings;
  const secrets = new SecretsManagerClient(CLIENT);
  const readSecret: Deployment['readSecret'] = async (secret) => {
    const command = new GetSecretValueCommand({ SecretId: outputs[secret] });
    return (await secrets.send(command).catch(failedTo(`read ${secret}`))).SecretString ?? '';
  };
  return {
    name,
    outputs,
    webhookUrl: outputs.WebhookUrl,
    githubApiUrl,
    allowedOwners,
    model: {
      provider: model.provider,
      needsKey: needsModelKey(outputs.Settings),
      url: model.provider === 'anthropic' ? model.baseUrl : undefined,
    },
    vcpus,
    readSecret,
    async writeSecret(secret, SecretString) {
      const command = new PutSecretValueCommand({ SecretId: outputs[secret], SecretString });
      await secrets.send(command).catch(failedTo(`store ${secret}`));
    },
    readAppKey: async () => storedAppKey(await readSecret('AppSecret')),
    async readFargateQuota() {
      const command = new GetServiceQuotaCommand(FARGATE_VCPUS);
      const { Quota } = await new ServiceQuotasClient(CLIENT).send(command).catch(failedTo('give the Fargate quota'));
      return Quota?.Value ?? 0;
    },
  };
}
