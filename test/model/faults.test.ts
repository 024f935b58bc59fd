import { expect, test } from 'vitest';
import { createModel } from '../../lib/model/model.ts';
import { standIn } from '../support/model.ts';
import { GOOD, inTurn, talk } from './talk.ts';

test.each([{ status: 529 }, { fault: 'cut-stream' }, { fault: 'stream-error' }, { fault: 'reset' }])(
  'the passing fault %j is tried again',
  async (fault) => {
    const { model, server } = await standIn(inTurn(fault, GOOD));
    expect(await talk(model)).toMatchObject({ ok: true });
    expect(server.requests).toHaveLength(2);
  },
);

test('a short Retry-After is waited out, and fewer requests are then sent at once', async () => {
  let [sent, running, most] = [0, 0, 0];
  const { model } = await standIn(async () => {
    const refused = ++sent <= 8;
    most = refused ? 0 : Math.max(most, running + 1);
    running++;
    await new Promise((resolve) => setTimeout(resolve, 100));
    running--;
    return refused ? { status: 429, retryAfter: 1 } : GOOD;
  });
  const outcomes = await Promise.all(Array.from({ length: 8 }, (_, index) => talk(model, { shared: `${index}` })));
  expect(outcomes.every(({ ok }) => ok)).toBe(true);
  expect(most).toBeLessThan(8);
});

test.each([
  [{ status: 401 }, { kind: 'access', message: expect.stringContaining('Check the API key') }],
  [{ status: 404 }, { kind: 'access', message: expect.stringContaining('claude-sonnet-5-5 is offered') }],
  [{ status: 402 }, { kind: 'spend-limit' }],
  [{ status: 429, errorCode: 'enforced_spend_limit_reached' }, { kind: 'spend-limit' }],
  [{ status: 400, message: 'You have reached your specified API usage limits.' }, { kind: 'spend-limit' }],
  [
    { status: 429, retryAfter: 86_400 },
    { kind: 'unavailable', retryAfterSeconds: 86_400, message: expect.stringContaining('24 hours') },
  ],
])('after %j nothing more is sent', async (fault, failure) => {
  const { model, server } = await standIn(() => fault);
  expect(await talk(model)).toMatchObject({ failure, calls: [] });
  expect(await talk(model)).toMatchObject({ failure });
  expect(server.requests).toHaveLength(1);
});

test('one request that is refused as bad does not stop the others, and its message hides the key', async () => {
  const { model, server } = await standIn(({ messages }) =>
    JSON.stringify(messages).includes('Bad') ? { status: 400, message: `Too long for ${server.apiKey}` } : GOOD,
  );
  const { failure } = await talk(model, { prompt: 'Bad' });
  expect(failure).toEqual({ kind: 'request', message: expect.stringContaining('Too long for [secret]') });
  expect(await talk(model)).toMatchObject({ ok: true });
});

test.each([
  { text: '', stopReason: 'refusal' },
  { status: 529, retryAfter: 600 },
])('the fallback model takes over after %j, in a new conversation', async (fault) => {
  const { access, server } = await standIn(({ model }) => (model === 'claude-opus-5-5' ? GOOD : fault));
  expect(await talk(createModel({ access, fallbackModel: 'claude-opus-5-5' }))).toMatchObject({ ok: true });
  expect(server.requests.at(-1).body).toMatchObject({ model: 'claude-opus-5-5', messages: [{ role: 'user' }] });
});

test('a model with no price is not called', async () => {
  const { model, server } = await standIn(() => GOOD);
  expect((await talk(model, { model: 'claude-new' })).failure.message).toContain('"claude-new" is not known');
  expect(server.requests).toEqual([]);
});

test('a model that takes no effort is sent none', async () => {
  const { model } = await standIn(() => GOOD);
  expect(await talk(model, { model: 'claude-haiku-4-5' })).toMatchObject({ ok: true });
});

test('a stream that breaks off is charged for the thinking that it did not show', async () => {
  const { model } = await standIn(inTurn({ fault: 'cut-stream' }, GOOD), { delayMs: 600 });
  const [broken] = (await talk(model)).calls;
  expect(broken.estimated).toBe(true);
  expect(broken.outputTokens).toBeGreaterThanOrEqual(100);
});

test('a call that is stopped just after it went out is still on the bill', async () => {
  const stop = new AbortController();
  const { model, server } = await standIn(() => stop.abort() ?? GOOD);
  const { calls } = await talk(model, { signal: stop.signal });
  expect(calls).toHaveLength(1);
  expect(calls[0].costUsd).toBeGreaterThanOrEqual(server.costUsd() - 1e-9);
});
