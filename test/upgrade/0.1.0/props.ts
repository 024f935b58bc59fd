/** A program written against release 0.1.0, with every export and every prop. It must go on compiling. */
import type { App } from 'aws-cdk-lib';
import type { IVpc, SubnetSelection } from 'aws-cdk-lib/aws-ec2';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import {
  Assay,
  type AssayProps,
  AssayStack,
  type BudgetProps,
  type ModelProps,
  type TailscaleProps,
} from '../../../lib/infra/index.ts';

export function deploy(app: App, secret: ISecret, vpc: IVpc, subnets: SubnetSelection) {
  const models: ModelProps[] = [
    { provider: 'anthropic' },
    { provider: 'anthropic', baseUrl: '' },
    { provider: 'bedrock' },
    { provider: 'bedrock', region: '', modelPrefix: '', baseUrl: '' },
    { provider: 'gateway', baseUrl: '' },
    { provider: 'gateway', baseUrl: '', proxyUrl: '', sendKey: true },
    { provider: 'none' },
  ];
  const tailnets: TailscaleProps[] = [
    { tags: [''], image: '', clientId: '', audience: '' },
    { tags: [''], oauthSecret: secret },
  ];
  const budgets: BudgetProps[] = [
    { per: 'deployment', capacity: '', rate: '', models: '' },
    { per: 'installation', capacity: '', rate: '' },
    { per: 'repository', capacity: '', rate: '' },
    { per: 'user', capacity: '', rate: '' },
  ];
  const props: AssayProps = {
    allowedOwners: [''],
    githubApiUrl: '',
    command: '',
    model: models[0],
    tailscale: tailnets[0],
    fallbackModel: '',
    prices: { model: { input: 1, output: 1, cacheRead: 1, cacheWrite: 1 } },
    budgets,
    modelKey: secret,
    limits: { maxCostUsd: 1, timeoutSeconds: 1, maxTurns: 1 },
    shards: { files: 1, lines: 1, most: 1 },
    settleSeconds: 1,
    vcpus: 1,
    maxWaitSeconds: 1,
    trackers: { jiraUrl: '', linearUrl: '', shortcutUrl: '' },
    debt: { time: '', timeZone: '', hours: 1, tasks: 1, maxCostUsd: 1, registries: { npm: '', pypi: '' } },
    label: '',
    vpc,
    subnets,
    baseImage: '',
    sandbox: true,
    sandboxBaseImage: '',
    retentionDays: 1,
    transcriptDays: 1,
    alarmEmail: '',
  };
  const stack = new AssayStack(app, 'Assay', props, { env: { region: '' } });
  const assay = new Assay(stack, 'Second', props);
  const { webhookUrl, alarmTopic, storage, stateMachine } = assay;
  const members = [stack.assay, webhookUrl, alarmTopic, stateMachine, storage.bucket, storage.table, storage.secrets];
  return [new AssayStack(app, 'Plain'), new Assay(stack, 'Third'), members];
}
