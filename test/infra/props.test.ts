import { App, Stack, Validations } from 'aws-cdk-lib';
import { Match, Template } from 'aws-cdk-lib/assertions';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { AwsSolutionsChecks } from 'cdk-nag';
import { expect, test } from 'vitest';
import { Assay } from '../../dist/cdk/index.mjs';
import { GOOGLE } from '../../lib/local/model-platforms/vertex.ts';

const GATEWAY = { provider: 'gateway', baseUrl: 'http://ai' };
const tags = ['tag:assay'];

/** The construct as the package exports it, in somebody's own stack. A finding of cdk-nag fails the synthesis. */
function synthesize(propsIn) {
  const app = new App({ context: { 'aws:cdk:disable-asset-staging': true }, stackTraces: false, treeMetadata: false });
  const stack = new Stack(app, 'Own');
  new Assay(stack, 'Reviews', { sandbox: false, ...propsIn(stack) });
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
  const template = Template.fromStack(stack, { skipCyclicalDependenciesCheck: false });
  const [definition] = Object.values(template.findResources('AWS::ECS::TaskDefinition'));
  const [reviewer, sidecar] = definition.Properties.ContainerDefinitions;
  const variables = Object.fromEntries(sidecar?.Environment.map(({ Name, Value }) => [Name, Value]) ?? []);
  return { template, reviewer, sidecar, variables, text: JSON.stringify(template.toJSON()) };
}

const portsIn = (template) =>
  Object.values(template.findResources('AWS::EC2::SecurityGroup')).flatMap(({ Properties }) =>
    Properties.SecurityGroupEgress.map(({ FromPort }) => FromPort),
  );

test('with a federated identity, the reviewer waits for an ephemeral, tagged node, and neither holds a secret', () => {
  const tailscale = { tags, clientId: 'abc', audience: 'tailnet' };
  const { template, reviewer, sidecar, variables, text } = synthesize(() => ({
    model: GATEWAY,
    tailscale,
    registries: { npm: 'https://npm.example.com:4873' },
    debt: { registries: { pypi: 'https://pypi.example.com:3141' } },
    alarmEmail: 'ops@example.com',
  }));

  expect(reviewer.DependsOn).toEqual([{ ContainerName: 'tailscale', Condition: 'HEALTHY' }]);
  expect([reviewer.Secrets, sidecar.Secrets]).toEqual([undefined, undefined]);
  expect(variables).toMatchObject({
    TS_CLIENT_ID: 'abc?ephemeral=true&preauthorized=true',
    TS_EXTRA_ARGS: expect.stringContaining('--advertise-tags=tag:assay'),
    TS_OUTBOUND_HTTP_PROXY_LISTEN: '127.0.0.1:1055',
  });
  const { Value } = reviewer.Environment.find(({ Name }) => Name === 'ASSAY_SETTINGS');
  expect(JSON.parse(Value).model.proxyUrl).toBe('http://127.0.0.1:1055');
  expect(text).not.toMatch(/"HTTPS?_PROXY"/i);
  expect(text).toContain('sts:GetWebIdentityToken');
  expect(portsIn(template)).toEqual([443, 4873, 3141, 3478, 41_641]);

  expect(Object.keys(template.findOutputs('*'))).toEqual(expect.arrayContaining(['WebhookUrl', 'Settings']));
  template.hasResourceProperties('AWS::SNS::Subscription', { Endpoint: 'ops@example.com' });
  template.allResourcesProperties('AWS::CloudWatch::Alarm', {
    AlarmActions: [{ Ref: Match.stringLikeRegexp('Alarms') }],
  });
  template.hasResourceProperties('AWS::S3::Bucket', {
    LifecycleConfiguration: {
      Rules: Match.arrayWith([Match.objectLike({ Prefix: 'transcripts/', ExpirationInDays: 14 })]),
    },
  });
});

test("an OAuth client's secret goes to the sidecar alone", () => {
  const { reviewer, sidecar, text } = synthesize((stack) => ({
    model: GATEWAY,
    tailscale: { tags, oauthSecret: Secret.fromSecretNameV2(stack, 'Client', 'tailscale') },
  }));
  expect([reviewer.Secrets, sidecar.Secrets]).toMatchObject([undefined, [{ Name: 'TS_AUTHKEY' }]]);
  expect(text).not.toContain('sts:GetWebIdentityToken');
});

test('Bedrock needs no key, and without transcripts the task cannot write any', () => {
  const { reviewer, text } = synthesize(() => ({ model: { provider: 'bedrock' }, transcriptDays: 0 }));
  expect(reviewer.Secrets).toBeUndefined();
  expect(text).toContain('bedrock:InvokeModelWithResponseStream');
  expect(text).not.toMatch(/transcripts\/|aws-marketplace/);
});

test('Vertex AI needs no key, and both tasks follow the props for architecture and zones', () => {
  const { template, reviewer, text } = synthesize(() => ({
    model: { provider: 'vertex', projectId: 'acme', federation: { provider: GOOGLE.provider } },
    architecture: 'x86_64',
    availabilityZones: ['us-east-1b', 'us-east-1d'],
    sandbox: true,
  }));
  expect([reviewer.Secrets, text.includes('bedrock:')]).toEqual([undefined, false]);
  const all = (type, property) =>
    Object.values(template.findResources(type)).map(({ Properties }) => Properties[property]);
  expect(all('AWS::ECS::TaskDefinition', 'RuntimePlatform')).toMatchObject(
    Array(2).fill({ CpuArchitecture: 'X86_64' }),
  );
  expect(all('AWS::EC2::Subnet', 'AvailabilityZone')).toEqual(['us-east-1b', 'us-east-1d']);
  template.hasOutput('ReviewerRole', { Value: { Ref: Match.stringLikeRegexp('TaskRole') } });
});

test('a secret is refused by name only where AWS would misread that name', () => {
  const build = (propsWith, importIn) => () => {
    const stack = new Stack();
    return new Assay(stack, 'Assay', { sandbox: false, ...propsWith(importIn(stack)) });
  };
  const named = (stack) => Secret.fromSecretNameV2(stack, 'Key', 'assay-apikey');
  const arn = 'arn:aws:secretsmanager:us-east-1:123456789012:secret:assay-apikey-AbCdEf';
  const asKey = (modelKey) => ({ modelKey });
  expect(build(asKey, named)).toThrow(/"modelKey" ends in a hyphen and six characters.*fromSecretCompleteArn/);
  expect(build((oauthSecret) => ({ model: GATEWAY, tailscale: { tags, oauthSecret } }), named)).toThrow(/oauthSecret/);
  expect(build(asKey, (stack) => Secret.fromSecretCompleteArn(stack, 'Key', arn))).not.toThrow();
});

test.each([
  [{ tailscale: { tags, clientId: 'a', audience: 'b' } }, /needs a model with the provider "gateway"/],
  [{ model: GATEWAY, tailscale: { tags: [], clientId: 'a', audience: 'b' } }, /one or more tags/],
  [{ model: GATEWAY, tailscale: { tags } }, /either clientId and audience, or oauthSecret/],
  [
    { budgets: [{ per: 'user', capacity: '$5', rate: '$5/fortnight' }] },
    /written like "\$5.00\/day"[\s\S]*budgets\[0\].rate/,
  ],
  [{ architecture: 'amd64' }, /"arm64" or "x86_64"/],
  [{ availabilityZones: [] }, /one or more zones/],
  [{ model: { provider: 'vertex', projectId: 'a', federation: { provider: 'aws' } } }, /projects\/NUMBER/],
  [{ fallbackModel: 'claude-new' }, /"claude-new" is not known/],
  [{ allowedOwners: Array.from({ length: 300 }, (_, index) => `organisation-${index}`) }, /Shorten/],
])('bad props are refused by name (%#)', (props, message) => {
  expect(() => new Assay(new Stack(), 'Assay', props)).toThrow(message);
});
