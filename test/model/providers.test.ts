import { expect, onTestFinished, test, vi } from 'vitest';
import { totalUsage } from '../../lib/findings/usage.ts';
import { startBedrock } from '../../lib/local/bedrock.ts';
import { createModel } from '../../lib/model/model.ts';
import { standIn } from '../support/model.ts';
import { GATEWAY_URL, startTailnet } from '../support/tailnet.ts';
import { GOOD, inTurn, shouting, talk } from './talk.ts';

async function viaGateway(answer) {
  const { server } = await standIn(answer);
  const tailnet = await startTailnet(server);
  onTestFinished(tailnet.stop);
  const access = { provider: 'gateway', baseUrl: GATEWAY_URL, proxyUrl: tailnet.proxyUrl };
  return { server, tailnet, model: createModel({ access }) };
}

async function viaBedrock(answer, allows) {
  const { server } = await standIn(answer);
  const bedrock = await startBedrock(server, allows);
  vi.stubEnv('AWS_ACCESS_KEY_ID', 'TASKROLE').stubEnv('AWS_SECRET_ACCESS_KEY', 'dummy');
  onTestFinished(() => [vi.unstubAllEnvs(), bedrock.stop()][1]);
  const access = { provider: 'bedrock', region: 'us-east-1', baseUrl: bedrock.url, modelPrefix: 'us.anthropic.' };
  return { server, bedrock, model: createModel({ access }) };
}

test('a gateway is reached through its proxy, with no real key, and other traffic is not', async () => {
  const { model, server, tailnet } = await viaGateway(inTurn(shouting('a'), GOOD));
  const outcome = await talk(model);
  expect(outcome.answer).toEqual(GOOD.json);
  expect(totalUsage(outcome.calls).costUsd).toBeCloseTo(server.costUsd(), 8);
  expect(tailnet.keysSeen).toEqual(['Bearer no-key', 'Bearer no-key']);
  expect((await fetch(server.url)).status).toBe(401);
  expect(new Set(tailnet.tunnels)).toEqual(new Set(['gateway.invalid:80']));
});

test("a gateway's 403 explains the missing role or grant", async () => {
  const { model } = await viaGateway(() => ({ status: 403 }));
  expect((await talk(model)).failure.message).toMatch(/lacks a role at the gateway, or a grant for claude-sonnet-5-5/);
});

test('Bedrock is called with the AWS role, under its own name for the model, and caches as the API does', async () => {
  const { model, server, bedrock } = await viaBedrock(inTurn(shouting('a'), GOOD), (key) => key === 'TASKROLE');
  const outcome = await talk(model);
  expect(outcome.answer).toEqual(GOOD.json);
  expect(bedrock.invoked).toEqual(['us.anthropic.claude-sonnet-5-5', 'us.anthropic.claude-sonnet-5-5']);
  expect(outcome.calls[1].cacheReadTokens).toBeGreaterThan(0);
  expect(totalUsage(outcome.calls).costUsd).toBeCloseTo(server.costUsd(), 8);
});

test("Bedrock's 403 points at the role", async () => {
  const { model } = await viaBedrock(
    () => GOOD,
    () => false,
  );
  expect((await talk(model)).failure).toMatchObject({ kind: 'access', message: expect.stringContaining('AWS role') });
});
