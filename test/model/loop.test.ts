import { expect, test } from 'vitest';
import { Wallet } from '../../lib/budget/wallet.ts';
import { totalUsage } from '../../lib/findings/usage.ts';
import { standIn } from '../support/model.ts';
import { GOOD, inTurn, shouting, talk } from './talk.ts';

const lastSent = (server) => server.requests.at(-1).body.messages.at(-1).content;

test('tools run, their faults go back to the model, and the cost is what the service counted', async () => {
  const odd = [
    { name: 'shout', input: { word: 5 } },
    { name: 'post_comment', input: {} },
    { name: 'shout', input: { word: 'b\ud83d', times: null } },
  ];
  const { model, server } = await standIn(inTurn(shouting('a'), { tools: [...shouting('fail').tools, ...odd] }, GOOD));
  const wallet = new Wallet(5);
  const outcome = await talk(model, { wallet });

  expect(outcome).toMatchObject({ ok: true, answer: { mood: 'calm' } });
  expect(lastSent(server)).toMatchObject([
    { is_error: true, content: 'It failed.' },
    { is_error: true, content: expect.stringContaining('does not fit this tool') },
    { is_error: true, content: 'There is no such tool.' },
    { content: 'B\ufffd' },
  ]);
  expect(outcome.toolCalls.map(({ failed }) => failed)).toEqual([false, true, true, true, false]);
  expect(outcome.calls.map(({ cacheReadTokens }) => cacheReadTokens > 0)).toEqual([false, true, true]);
  expect(totalUsage(outcome.calls).costUsd).toBeCloseTo(server.costUsd(), 8);
  expect(wallet.spentUsd).toBeCloseTo(server.costUsd(), 8);
});

test('conversations that start together write their shared prefix once', async () => {
  const { model } = await standIn(() => GOOD, { firstByteMs: 30 });
  const outcomes = await Promise.all([1, 2, 3, 4].map((number) => talk(model, { prompt: `Number ${number}?` })));
  expect(outcomes.filter(({ calls }) => calls[0].cacheReadTokens === 0)).toHaveLength(1);
});

test('all text from outside passes the filter', async () => {
  const { model, server } = await standIn(inTurn(shouting('hush'), GOOD));
  await talk(model, { shared: 'HUSH', prompt: 'HUSH', filter: async (text) => text.replace('HUSH', '[secret]') });
  expect(JSON.stringify(server.requests.at(-1).body)).not.toContain('HUSH');
});

test.each([
  ['an enum in capitals', { json: { mood: 'Calm' } }],
  ['a fence around the JSON', { text: '```json\n{"mood":"calm"}\n```' }],
])('%s needs no repair', async (_, reply) => {
  const { model } = await standIn(() => reply);
  expect(await talk(model)).toMatchObject({ answer: { mood: 'calm' }, calls: [{}] });
});

test.each([
  ['prose', { text: 'Looks fine.' }, 'malformed'],
  ['an empty answer', { text: '' }, 'malformed'],
  ['JSON of another shape', { json: { mood: 5 } }, 'malformed'],
  ['a cut-off answer', { ...GOOD, stopReason: 'max_tokens' }, 'cut-off'],
])('%s gets one more chance', async (_, bad, kind) => {
  expect(await talk((await standIn(inTurn(bad, GOOD))).model)).toMatchObject({ ok: true, calls: [{}, {}] });
  expect(await talk((await standIn(() => bad)).model)).toMatchObject({ failure: { kind }, calls: [{}, {}] });
});

test('a refusal is a failure even when its text would pass for an answer', async () => {
  const { model } = await standIn(() => ({ ...GOOD, stopReason: 'refusal' }));
  expect(await talk(model)).toMatchObject({ failure: { kind: 'refused' }, calls: [{}] });
});

test('an answer that was complained of is kept if the second is worse', async () => {
  const { model, server } = await standIn(inTurn(GOOD, { text: 'Sorry.' }));
  expect(await talk(model, { check: async () => 'Try again.' })).toMatchObject({ answer: GOOD.json });
  expect(lastSent(server)[0].text).toBe('Try again.');
});

test('a model that never stops calling tools has to answer in its last turn', async () => {
  const { model, server } = await standIn(({ tool_choice }) => (tool_choice ? GOOD : shouting('more')));
  expect(await talk(model, { maxTurns: 3 })).toMatchObject({ ok: true });
  expect(server.requests.map(({ body }) => body.tool_choice?.type)).toEqual([undefined, undefined, 'none']);
});

test('the cap holds against a model that uses every token that it is allowed', async () => {
  const { model, server } = await standIn(({ max_tokens, tool_choice }) => ({
    ...(tool_choice ? GOOD : shouting('more')),
    outputTokens: max_tokens,
  }));
  const wallet = new Wallet(0.3);
  const outcomes = await Promise.all(Array.from({ length: 12 }, () => talk(model, { wallet, maxTurns: 50 })));
  expect(outcomes.at(-1).failure.kind).toBe('budget');
  expect(server.costUsd()).toBeGreaterThan(0.2);
  expect(server.costUsd()).toBeLessThanOrEqual(0.3);
});

test.each([
  ['a silent endpoint', { fault: 'silent' }],
  ['a tool that hangs', shouting('hang')],
  ['a wait that the service asked for', { status: 429, retryAfter: 50 }],
])('the deadline ends %s', async (_, reply) => {
  const { model } = await standIn(() => reply);
  expect(await talk(model, { signal: AbortSignal.timeout(300) })).toMatchObject({ failure: { kind: 'deadline' } });
});
