import { App, Stack, Validations } from 'aws-cdk-lib';
import { Match, Template } from 'aws-cdk-lib/assertions';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import { AwsSolutionsChecks } from 'cdk-nag';
import { expect, test } from 'vitest';
import { Assay } from '../../dist/cdk/index.mjs';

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

test('with a federated identity, the reviewer waits for an ephemeral, tagged node, and neither holds a secret', () => {
  const tailscale = { tags, clientId: 'abc', audience: 'tailnet' };
  const { template, reviewer, sidecar, variables, text } = synthesize(() => ({
    model: GATEWAY,
    tailscale,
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
  expect(text).not.toContain('transcripts/');
});

test.each([
  [{ tailscale: { tags, clientId: 'a', audience: 'b' } }, /needs a model with the provider "gateway"/],
  [{ model: GATEWAY, tailscale: { tags: [], clientId: 'a', audience: 'b' } }, /one or more tags/],
  [{ model: GATEWAY, tailscale: { tags } }, /either clientId and audience, or oauthSecret/],
  [
    { budgets: [{ per: 'user', capacity: '$5', rate: '$5/fortnight' }] },
    /written like "\$5.00\/day"[\s\S]*budgets\[0\].rate/,
  ],
  [{ fallbackModel: 'claude-new' }, /"claude-new" is not known/],
  [{ allowedOwners: Array.from({ length: 300 }, (_, index) => `organisation-${index}`) }, /Shorten/],
])('bad props are refused by name (%#)', (props, message) => {
  expect(() => new Assay(new Stack(), 'Assay', props)).toThrow(message);
});
