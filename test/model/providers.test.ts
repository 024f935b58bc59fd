import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { totalUsage } from '../../lib/findings/usage.ts';
import { close, listen } from '../../lib/local/http.ts';
import { startBedrock } from '../../lib/local/model-platforms/bedrock.ts';
import { GOOGLE, startVertex } from '../../lib/local/model-platforms/vertex.ts';
import { connect } from '../../lib/model/access.ts';
import { createModel } from '../../lib/model/model.ts';
import { standIn } from '../support/model.ts';
import { scratchFolder } from '../support/repository.ts';
import { GATEWAY_URL, startTailnet } from '../support/tailnet.ts';
import { googleCredentials } from './google.ts';
import { GOOD, inTurn, shouting, talk } from './talk.ts';

afterEach(() => vi.unstubAllEnvs());

async function viaGateway(answer) {
  const { server } = await standIn(answer);
  const tailnet = await startTailnet(server);
  onTestFinished(tailnet.stop);
  const access = { provider: 'gateway', baseUrl: GATEWAY_URL, proxyUrl: tailnet.proxyUrl };
  return { server, tailnet, model: createModel({ access }) };
}

const signAs = (key) =>
  vi
    .stubEnv('AWS_ACCESS_KEY_ID', key)
    .stubEnv('AWS_SECRET_ACCESS_KEY', 'dummy')
    .stubEnv('AWS_SESSION_TOKEN', 'dummy')
    .stubEnv('AWS_REGION', 'us-east-1');

async function viaBedrock(answer, options, given) {
  const { server } = await standIn(answer);
  const bedrock = await startBedrock(server, options);
  signAs('TASKROLE');
  onTestFinished(bedrock.stop);
  const access = { provider: 'bedrock', region: 'us-east-1', baseUrl: bedrock.url, ...given };
  return { server, bedrock, access, model: createModel({ access }) };
}

async function viaVertex(answer, options, { federation, ...given } = {}) {
  const { server } = await standIn(answer);
  const vertex = await startVertex(server, options);
  signAs('ASIATASKROLE');
  onTestFinished(vertex.stop);
  const addresses = { stsUrl: vertex.url, iamCredentialsUrl: vertex.url };
  const access = {
    provider: 'vertex',
    projectId: GOOGLE.projectId,
    region: 'global',
    baseUrl: vertex.url,
    federation: { provider: GOOGLE.provider, ...addresses, ...federation },
    ...given,
  };
  return { server, vertex, access, model: createModel({ access }) };
}

const denied = (pattern) => ({ kind: 'access', message: expect.stringMatching(pattern) });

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

test('behind a gateway that drops the output format, the second try is told the schema', async () => {
  const { model } = await viaGateway(({ messages }) =>
    JSON.stringify(messages).includes('JSON Schema') ? GOOD : { text: 'I feel calm.' },
  );
  expect(await talk(model)).toMatchObject({ answer: GOOD.json, schemaInPrompt: true, calls: [{}, {}] });
});

describe("the environment's proxy", () => {
  const useProxy = (value) => {
    for (const name of ['http_proxy', 'https_proxy', 'no_proxy']) vi.stubEnv(name, '').stubEnv(name.toUpperCase(), '');
    vi.stubEnv('HTTP_PROXY', value);
  };

  test.each(['http://', ''])('carries requests to the model, written with "%s" before its host', async (scheme) => {
    const { tailnet } = await viaGateway(() => GOOD);
    useProxy(tailnet.proxyUrl.replace('http://', scheme));
    const model = createModel({ access: { provider: 'anthropic', apiKey: 'dummy', baseUrl: GATEWAY_URL } });
    expect(await talk(model)).toMatchObject({ ok: true });
    expect(tailnet.tunnels).toEqual(['gateway.invalid:80']);
  });

  test('is not used for this machine', async () => {
    const [{ tailnet }, { model }] = [await viaGateway(() => GOOD), await standIn(() => GOOD)];
    useProxy(tailnet.proxyUrl);
    expect(await talk(model)).toMatchObject({ ok: true });
    expect(tailnet.tunnels).toEqual([]);
  });

  test('that is no address is named, without its password', async () => {
    const { tailnet } = await viaGateway(() => GOOD);
    useProxy(`${tailnet.proxyUrl.replace('//', '//me:hunter2@')}:x`);
    const { failure } = await talk(createModel({ access: { provider: 'gateway', baseUrl: GATEWAY_URL } }));
    expect(failure).toEqual(denied(/HTTP_PROXY/));
    expect(failure.message).not.toContain('hunter2');
  });
});

describe('Bedrock', () => {
  test('is called with the AWS role, through the global profile, and caches as the API does', async () => {
    const { model, server, bedrock } = await viaBedrock(inTurn(shouting('a'), GOOD), {
      allows: (key) => key === 'TASKROLE',
    });
    const outcome = await talk(model);
    expect(outcome.answer).toEqual(GOOD.json);
    expect(bedrock.invoked).toEqual(Array(2).fill('global.anthropic.claude-sonnet-5-5'));
    expect(outcome.calls[1].cacheReadTokens).toBeGreaterThan(0);
    expect(totalUsage(outcome.calls).costUsd).toBeCloseTo(server.costUsd(), 8);
  });

  test('costs a tenth more through a regional profile, unless the price was given', async () => {
    const { model, server, bedrock, access } = await viaBedrock(() => GOOD, {}, { modelPrefix: 'us.anthropic.' });
    expect(totalUsage((await talk(model)).calls).costUsd).toBeCloseTo(server.costUsd() + bedrock.surchargeUsd(), 8);
    expect(bedrock.surchargeUsd()).toBeGreaterThan(0);
    const prices = { 'claude-sonnet-5-5': { input: 1, output: 1, cacheRead: 1, cacheWrite: 1 } };
    const [{ costUsd, ...used }] = (await talk(createModel({ access, prices }))).calls;
    expect(costUsd * 1e6).toBeCloseTo(
      used.inputTokens + used.outputTokens + used.cacheReadTokens + used.cacheWriteTokens,
    );
  });

  test.each([
    ['a role that may not invoke', { allows: () => false }, {}, /User: \[ARN\] is not.*AWS role/],
    ['a model that nobody has used', { maySubscribe: () => false }, {}, /administrator.*"assay setup"/],
    ['a name without a profile', {}, { modelPrefix: 'anthropic.' }, /inference profile.*global\.anthropic\./],
  ])('says what to do about %s, and names no account', async (_, options, given, advice) => {
    const { failure } = await talk((await viaBedrock(() => GOOD, options, given)).model);
    expect(failure).toEqual(denied(advice));
    expect(failure.message).not.toMatch(/\d{12}/);
  });

  test('is asked to show its thinking and given ten minutes of silence, since it sends no pings', async () => {
    const { model, access } = await viaBedrock(inTurn(shouting('a'), GOOD));
    const { transcript } = await talk(model);
    expect(transcript[1].content[0]).toMatchObject({ type: 'thinking', thinking: 'Scripted.' });
    expect((await connect(access)).streamIdleTimeout).toBe(600_000);
  });

  test('gets fewer requests at once after a 429 without Retry-After', async () => {
    let [sent, running, most] = [0, 0, 0];
    const everyone = Promise.withResolvers();
    const { model } = await viaBedrock(async () => {
      if (++sent === 8) everyone.resolve();
      if (sent <= 8) return everyone.promise.then(() => ({ status: 429 }));
      if (sent <= 13) most = Math.max(most, running + 1);
      running++;
      await new Promise((resolve) => setTimeout(resolve, 400));
      running--;
      return GOOD;
    });
    const outcomes = await Promise.all(Array.from({ length: 8 }, (_, index) => talk(model, { shared: `${index}` })));
    expect(outcomes.every(({ ok }) => ok)).toBe(true);
    expect(most).toBeLessThanOrEqual(4);
  });

  test('that refuses an output format gets the schema in the prompt, once, and its answer is still checked', async () => {
    const replies = inTurn(shouting('a'), { json: { mood: 'odd' } }, GOOD);
    const { model, server } = await viaBedrock(replies, { structuredOutputs: false });
    expect(await talk(model)).toMatchObject({ answer: GOOD.json, schemaInPrompt: true });
    const { messages, output_config } = server.requests.at(-1).body;
    expect(output_config).toEqual({ effort: 'low' });
    expect(JSON.stringify(messages).match(/JSON Schema/g)).toHaveLength(1);
    expect(messages[0].content.at(-1).text).toContain('"mood"');
    expect(await talk(model, { tools: [], maxTurns: 1 })).toMatchObject({ answer: GOOD.json });
  });

  test('that first refuses the format in a later turn keeps the conversation', async () => {
    const options = { structuredOutputs: true };
    const replies = inTurn(shouting('a'), GOOD);
    const { model } = await viaBedrock(
      () => Object.assign(options, { structuredOutputs: false }) && replies(),
      options,
    );
    expect(await talk(model)).toMatchObject({ answer: GOOD.json, schemaInPrompt: true, calls: [{}, {}] });
  });
});

describe('Vertex AI', () => {
  test.each([
    ['itself', {}, 'ASIATASKROLE'],
    ['a service account', { serviceAccount: GOOGLE.serviceAccount }, GOOGLE.serviceAccount],
  ])('is called by the AWS role as %s, with no key', async (_, federation, caller) => {
    const options = { trusts: (key) => key === 'ASIATASKROLE', structuredOutputs: true };
    const { model, server, vertex } = await viaVertex(inTurn(shouting('a'), GOOD), options, { federation });
    const outcome = await talk(model);
    expect([outcome.answer, outcome.schemaInPrompt]).toEqual([GOOD.json, undefined]);
    expect(vertex.invoked).toEqual(Array(2).fill({ region: 'global', model: 'claude-sonnet-5-5', caller }));
    expect(totalUsage(outcome.calls).costUsd).toBeCloseTo(server.costUsd(), 8);
  });

  test('answers without the policy for structured outputs, and costs a tenth more in a region', async () => {
    const { model, server, vertex } = await viaVertex(() => GOOD, {}, { region: 'europe-west1' });
    const outcome = await talk(model, { model: 'claude-haiku-4-5-20251001' });
    expect(outcome).toMatchObject({ answer: GOOD.json, schemaInPrompt: true });
    expect(totalUsage(outcome.calls).costUsd).toBeCloseTo(server.costUsd() + vertex.surchargeUsd(), 8);
    expect(vertex.surchargeUsd()).toBeGreaterThan(0);
  });

  test.each([
    ['a role that the pool does not trust', { trusts: () => false }, {}, /attribute condition.*pool/],
    [
      'a wrong service account',
      {},
      { federation: { serviceAccount: 'a@b.iam.gserviceaccount.com' } },
      /getAccessToken/,
    ],
    [
      'a wrong project',
      {},
      { projectId: 'private-name' },
      /denied on resource 'projects\/\[project\]'.*aiplatform\.user/,
    ],
  ])('says what to do about %s', async (_, options, given, advice) => {
    expect((await talk((await viaVertex(() => GOOD, options, given)).model)).failure).toEqual(denied(advice));
  });

  test("takes Google's credentials from their file, and names one that is missing or broken", async () => {
    const { access, vertex } = await viaVertex(() => GOOD);
    const ask = (file) => {
      vi.stubEnv('GOOGLE_APPLICATION_CREDENTIALS', file);
      return talk(createModel({ access: { ...access, federation: undefined } }));
    };
    expect(await ask(googleCredentials(vertex, 'a-workflow'))).toMatchObject({ ok: true });
    expect(vertex.invoked).toMatchObject([{ caller: 'a-workflow' }]);
    const file = join(scratchFolder(), 'google.json');
    expect((await ask(file)).failure).toEqual(denied(/GOOGLE_APPLICATION_CREDENTIALS/));
    writeFileSync(file, '{"private_key": hunter2}');
    const { failure } = await ask(file);
    expect(failure.kind).toBe('access');
    expect(failure.message).not.toContain('hunter2');
  });

  test('can be stopped while the token exchange is silent', async () => {
    const stop = new AbortController();
    const silent = createServer(() => stop.abort());
    onTestFinished(() => close(silent));
    const { model } = await viaVertex(() => GOOD, {}, { federation: { stsUrl: await listen(silent) } });
    expect((await talk(model, { signal: stop.signal })).failure.kind).toBe('cancelled');
  }, 15_000);
});
