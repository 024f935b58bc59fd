import { GetSecretValueCommand, PutSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import * as z from 'zod';
import { probeModels } from '../../model/probe.ts';
import { needsModelKey, Settings } from '../../pipeline/settings.ts';
import { deployedModelOptions, probeResult } from '../../pipeline/task/model.ts';
import { REVIEWER_CONTAINER } from '../../pipeline/task-failure.ts';
import { storedAppKey } from '../../setup/app/secret.ts';
import { awsRegion, CLIENT, failedTo, readQuota, readStack } from '../../setup/aws.ts';
import type { Deployment } from '../../setup/deployment.ts';
import { DEFAULT_MODELS } from '../../setup/model-key.ts';
import { ReviewerTask } from '../../setup/reviewer-task.ts';
import { openBucket } from '../../store/bucket.ts';
import { UsageError } from '../exit.ts';

/** Another stack may have an output of the same name, with anything in it. */
const JsonText = z.string().transform((text): unknown => {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
});

const Outputs = z.object({
  WebhookUrl: z.string(),
  WebhookSecret: z.string(),
  AppSecret: z.string(),
  ModelSecret: z.string(),
  TrackersSecret: z.string(),
  Bucket: z.string(),
  Table: z.string(),
  StateMachine: z.string(),
  Settings: JsonText.pipe(Settings),
  /** An older stack lacks it. */
  ReviewerTask: JsonText.pipe(ReviewerTask).optional(),
});
type Outputs = z.infer<typeof Outputs>;

async function probeInTask(bucket: string, task: ReviewerTask) {
  const { runToEnd } = await import('../../setup/doctor/run-task.ts');
  const id = crypto.randomUUID();
  const environment = [{ name: 'ASSAY_PROBE', value: id }];
  await runToEnd(task, { name: REVIEWER_CONTAINER, command: ['node', '/app/probe.mjs'], environment });
  return (await probeResult(openBucket(bucket), id).read().catch(failedTo("give the task's answer"))).probes;
}

/** Finds a deployment by its stack's outputs, with the usual AWS credentials and region. */
export async function findDeployment(stack: string): Promise<Deployment & { outputs: Outputs }> {
  const region = await awsRegion();
  const name = `the stack ${stack} in ${region}`;
  const found = await readStack(stack);
  if (!found) {
    throw new UsageError(
      `Could not read ${name}: it does not exist. Run "assay setup" first, or check --stack, AWS_REGION and AWS_PROFILE.`,
    );
  }
  const outputs = Outputs.safeParse(found.outputs).data;
  if (!outputs) {
    throw new UsageError(`Assay's outputs are not on ${name} (${found.status}). Check --stack, or deploy it again.`);
  }

  const { Settings: settings, ReviewerTask: task } = outputs;
  const { githubApiUrl, allowedOwners, model, vcpus } = settings;
  const needsKey = needsModelKey(settings);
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
    model: { provider: model.provider, needsKey, url: model.provider === 'anthropic' ? model.baseUrl : undefined },
    vcpus,
    task,
    readSecret,
    async writeSecret(secret, SecretString) {
      const command = new PutSecretValueCommand({ SecretId: outputs[secret], SecretString });
      await secrets.send(command).catch(failedTo(`store ${secret}`));
    },
    readAppKey: async () => storedAppKey(await readSecret('AppSecret')),
    readQuota,
    async probeFromHere() {
      // A task is told the stack's region, which this machine may have only in a profile.
      const regional = model.provider === 'bedrock' ? { ...model, region: model.region ?? region } : model;
      const key = needsKey ? await readSecret('ModelSecret') : '';
      const options = deployedModelOptions({ ...settings, model: regional }, key);
      return options ? probeModels(options, DEFAULT_MODELS) : [];
    },
    probeFromTask: task && (() => probeInTask(outputs.Bucket, task)),
  };
}
