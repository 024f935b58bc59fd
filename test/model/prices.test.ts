import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { priceOf, usageOf } from '../../lib/model/prices.ts';

const costOf = (model, usage, options) =>
  usageOf({ input_tokens: 0, output_tokens: 0, ...usage }, priceOf(model), options).costUsd;

test('a price is matched on the whole name, with or without a date', () => {
  expect(priceOf('claude-opus-5').input).toBe(5);
  expect(priceOf('claude-opus-5-5').input).toBe(4);
  expect(priceOf('claude-haiku-4-5-20251001').input).toBe(1);
});

test.each(['claude-opus-5-55', 'constructor', ''])('the unknown model "%s" is an error, not free', (model) => {
  expect(() => priceOf(model)).toThrow(/price of the model .* is not known/);
});

test('a deployment can add and override prices', () => {
  const own = { input: 1, output: 2, cacheRead: 0, cacheWrite: 1 };
  expect(priceOf('local', { local: own })).toEqual(own);
  expect(priceOf('claude-opus-5-5', { 'claude-opus-5-5': own })).toEqual(own);
});

test('each kind of token has its own rate', () => {
  const usage = {
    input_tokens: 1e6,
    output_tokens: 1e6,
    cache_read_input_tokens: 1e6,
    cache_creation_input_tokens: 2e6,
    cache_creation: { ephemeral_1h_input_tokens: 1e6, ephemeral_5m_input_tokens: 1e6 },
  };
  expect(costOf('claude-sonnet-5-5', usage)).toBe(2 + 10 + 0.1 + 2.5 + 4);
});

test("Haiku's higher rate counts cached tokens and covers the whole request", () => {
  expect(costOf('claude-haiku-5-5', { input_tokens: 1000, cache_read_input_tokens: 99_000 })).toBe(0.00109);
  expect(costOf('claude-haiku-5-5', { input_tokens: 1000, cache_read_input_tokens: 100_000 })).toBe(0.0055);
});

test('a batch costs half, and a cache read never costs more than the same tokens uncached', async () => {
  const model = fc.constantFrom('claude-fable-5-2', 'claude-opus-5-5', 'claude-sonnet-5-5', 'claude-haiku-5-5');
  await fc.assert(
    fc.property(model, fc.nat(500_000), fc.nat(500_000), fc.nat(100_000), (name, plain, cached, output_tokens) => {
      const usage = { input_tokens: plain, cache_read_input_tokens: cached, output_tokens };
      expect(costOf(name, usage, { batch: true })).toBeCloseTo(costOf(name, usage) / 2, 8);
      expect(costOf(name, usage)).toBeLessThanOrEqual(costOf(name, { input_tokens: plain + cached, output_tokens }));
    }),
  );
});
