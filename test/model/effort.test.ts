import { expect, test } from 'vitest';
import { Wallet } from '../../lib/budget/wallet.ts';
import { Traffic } from '../../lib/model/traffic.ts';
import { standIn } from '../support/model.ts';
import { GOOD, talk } from './talk.ts';

const OPUS = { model: 'claude-opus-5-5', maxTokens: 10_000 };

test.each([
  ['claude-opus-5-5', 'medium', 10_000, 10_000, 'summarized'],
  ['claude-opus-5-5', 'high', 20_000, 30_000, 'summarized'],
  ['claude-sonnet-4-6', 'max', 8000, 64_000, 'summarized'],
  ['claude-fable-5', 'max', 24_000, 128_000, 'summarized'],
  ['claude-opus-4-5-20251101', 'max', 20_000, 64_000, undefined],
  ['claude-haiku-4-5', 'max', 8000, 8000, undefined],
])('%s at %s effort gets, for %i tokens, %i', async (name, effort, maxTokens, expected, display) => {
  const { model, server } = await standIn(() => GOOD);
  expect(await talk(model, { model: name, effort, maxTokens, wallet: new Wallet(20) })).toMatchObject({ ok: true });
  const [{ body }] = server.requests;
  expect([body.max_tokens, body.thinking?.display]).toEqual([expected, display]);
});

test('long thinking at a high effort is paid for once, and its money is set aside first', async () => {
  const { model } = await standIn(() => ({ ...GOOD, outputTokens: 50_000 }));
  const reserved = [];
  const wallet = new Wallet(5, { journal: async ({ inFlightUsd }) => reserved.push(inFlightUsd) });
  const { ok, calls } = await talk(model, { ...OPUS, effort: 'xhigh', wallet });
  expect([ok, calls.length]).toEqual([true, 1]);
  expect(reserved[0]).toBeGreaterThan((64_000 * 20) / 1e6);
});

test.each(['high', 'max'])('under a small cap, %s effort works with the room that there is', async (effort) => {
  const { model, server } = await standIn(() => GOOD);
  const wallet = new Wallet(0.15);
  const outcomes = await Promise.all([1, 2, 3].map(() => talk(model, { ...OPUS, effort, wallet })));
  expect(outcomes.map(({ ok }) => ok)).toEqual([true, true, true]);
  for (const { body } of server.requests) expect((body.max_tokens * 20) / 1e6).toBeLessThan(0.15);
});

test.each([
  [20_000, [120_000, 128_000]],
  [30_000, [128_000]],
])('a cut-off answer is never asked for again beyond what the model can write (%i)', async (maxTokens, asked) => {
  const { model, server } = await standIn(() => ({ ...GOOD, stopReason: 'max_tokens' }));
  const { failure } = await talk(model, { ...OPUS, effort: 'max', maxTokens, wallet: new Wallet(20) });
  expect([failure.kind, server.requests.map(({ body }) => body.max_tokens)]).toEqual(['cut-off', asked]);
});

test('a throttled request is tried eight times, and one that meets an outage four', async () => {
  const triesOf = async (throttled) => {
    let attempt = 1;
    while (await new Traffic(8).failed({ kind: 'unavailable' }, attempt, AbortSignal.abort(), throttled)) attempt++;
    return attempt;
  };
  expect([await triesOf(true), await triesOf(false)]).toEqual([8, 4]);
});
