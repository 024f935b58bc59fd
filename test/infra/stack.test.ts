import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { z } from 'zod';
import { allows, readRoles } from '../../lib/local/aws/account/iam.ts';
import { pick, readStack } from '../../lib/local/aws/stack/stack.ts';
import { parseDefinition } from '../../lib/local/aws/step-functions/definition.ts';

const home = mkdtempSync(join(tmpdir(), 'assay-synth-'));
const assemblyDir = join(home, 'cdk.out');
const read = (name) => JSON.parse(readFileSync(join(assemblyDir, name), 'utf8'));
let stack;
let roles;

// The real command, with no credentials. It fails on any finding of cdk-nag or of the CloudFormation validator.
beforeAll(async () => {
  const args = [
    'synth',
    '--app',
    'node bin/app.ts',
    '--strict',
    '--quiet',
    '--no-notices',
    '--no-lookups',
    '--no-staging',
    '--no-version-reporting',
  ];
  const env = { ...process.env, HOME: home, CDK_DISABLE_CLI_TELEMETRY: 'true' };
  await promisify(execFile)(process.execPath, ['node_modules/aws-cdk/bin/cdk', ...args, '--output', assemblyDir], {
    env,
  });
  stack = readStack({ assemblyDir }, 'http://127.0.0.1:1');
  roles = readRoles(stack);
});
afterAll(() => rmSync(home, { recursive: true, force: true }));

const all = (type) => stack.resources(`AWS::${type}`, z.any());
const arnOf = (type, name) => pick(all(type), type, name).arn;
const shortName = ({ id }) => id.replace(/^Assay|Role[0-9A-F]{8}$/g, '');
const whoMay = (action, resource, context) =>
  roles
    .filter((role) => allows(role, { action, resource, context }))
    .map(shortName)
    .sort();
const whoReads = (secret) => whoMay('secretsmanager:GetSecretValue', arnOf('SecretsManager::Secret', secret));
const actionsOf = (name) =>
  [...new Set(roles.find((role) => shortName(role) === name).statements.flatMap(({ Action }) => Action))].sort();

test('the state machines are valid', () => {
  const machines = all('StepFunctions::StateMachine');
  const starts = machines.map(({ id, properties }) => parseDefinition(id, properties.DefinitionString).StartAt);
  expect(starts).toEqual(['Run', 'Plan', 'Let its functions end', 'Clean up']);
});

test('what holds state keeps its logical id, since a new one would replace it', () => {
  const stateful = ['S3::Bucket', 'DynamoDB::Table', 'SecretsManager::Secret', 'ApiGatewayV2::Api'];
  expect(stateful.flatMap(all).map(({ id }) => id)).toEqual([
    'AssayStorageBucketF28A2836',
    'AssayStorageTable3E300CE4',
    'AssayStorageWebhookSecretD7E9719D',
    'AssayStorageAppSecretA8B247A7',
    'AssayStorageModelSecret3EFFD100',
    'AssayStorageTrackersSecretDFE4534A',
    'AssayApiE23C0792',
  ]);
  const { Resources } = read('Assay.template.json');
  for (const id of ['AssayStorageBucketF28A2836', 'AssayStorageTable3E300CE4']) {
    expect(Resources[id]).toMatchObject({ DeletionPolicy: 'RetainExceptOnCreate', UpdateReplacePolicy: 'Retain' });
  }
});

test('each secret is read only by those that need it', () => {
  expect(whoReads('WebhookSecret')).toEqual(['Webhook']);
  expect(whoReads('ModelSecret')).toEqual(['ReviewerTaskExecution']);
  expect(whoReads('TrackersSecret')).toEqual(['Context']);
  expect(whoReads('AppSecret')).toContain('Admit');
  expect(whoReads('AppSecret').filter((name) => /Webhook|Task|Machine/.test(name))).toEqual([]);
});

test('the webhook can only read its secret, start a run and log', () => {
  expect(actionsOf('Webhook')).toEqual([
    'logs:CreateLogStream',
    'logs:PutLogEvents',
    'secretsmanager:DescribeSecret',
    'secretsmanager:GetSecretValue',
    'states:StartExecution',
  ]);
});

test('a task can rewrite neither its brief nor the table, and reads only a grant whose key it knows', () => {
  const writers = (key) => whoMay('s3:PutObject', `${arnOf('S3::Bucket')}/${key}`);
  expect(writers('runs/1/brief.json')).not.toContain('ReviewerTaskTask');
  expect(writers('results/1/checks.json')).toEqual(['ReviewerTaskTask']);
  expect(actionsOf('ReviewerTaskTask').filter((action) => action.startsWith('dynamodb:'))).toEqual([
    'dynamodb:GetItem',
  ]);
  const readers = (key) => whoMay('dynamodb:GetItem', arnOf('DynamoDB::Table'), { 'dynamodb:LeadingKeys': [key] });
  expect(readers('grant#abc')).toContain('ReviewerTaskTask');
  for (const key of ['run#1', 'pull#1#1', 'outcomes']) expect(readers(key)).not.toContain('ReviewerTaskTask');
});

test('no role has a managed policy or a wildcard action, and none can scan the table or change a secret', () => {
  expect(all('IAM::Role').flatMap(({ properties }) => properties.ManagedPolicyArns ?? [])).toEqual([]);
  const actions = roles.map(shortName).flatMap(actionsOf);
  expect(actions.filter((action) => /\*|dynamodb:Scan|secretsmanager:(Put|Update)/.test(action))).toEqual([]);
});

test('an alarm watches the runs, the nights, the webhook and redelivery', () => {
  const alarms = JSON.stringify(
    Object.values(read('Assay.template.json').Resources).filter(({ Type }) => /Alarm$/.test(Type)),
  );
  for (const id of ['ReviewMachine', 'DebtNightMachine', 'Api', 'RedeliverFunction']) {
    expect(alarms).toContain(`{"Ref":"Assay${id}`);
  }
});

test('one failed review raises an alarm', () => {
  const watching = all('CloudWatch::Alarm').filter(({ properties }) =>
    JSON.stringify(properties).includes('"FailedReviews"'),
  );
  expect(watching).toMatchObject([
    { properties: { Threshold: 1, ComparisonOperator: 'GreaterThanOrEqualToThreshold' } },
  ]);
});

test("the second cluster waits for the first, which may have to create ECS's role", () => {
  const [first, second] = all('ECS::Cluster');
  expect(read('Assay.template.json').Resources[second.id].DependsOn).toContain(first.id);
});

test("the images are for this machine's architecture, so that they need no emulation", () => {
  const platforms = Object.values(read('Assay.assets.json').dockerImages).map(({ source }) => source.platform);
  expect(platforms).toEqual(Array(2).fill(process.arch === 'arm64' ? 'linux/arm64' : 'linux/amd64'));
});

test('nothing is reachable from outside but the webhook, and nothing costly runs while idle', () => {
  expect(all('ApiGatewayV2::Route').map(({ properties }) => properties.RouteKey)).toEqual(['POST /webhook']);
  const inline = all('EC2::SecurityGroup').flatMap(({ properties }) => properties.SecurityGroupIngress ?? []);
  const ingress = [...inline, ...all('EC2::SecurityGroupIngress').map(({ properties }) => properties)];
  expect(ingress.filter((rule) => !rule.SourceSecurityGroupId)).toEqual([]);
  expect([...all('EC2::NatGateway'), ...all('ECS::Service')]).toEqual([]);
});
