import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { Config } from '../../lib/config/schema.ts';
import { learnedThreshold, lessonsFrom } from '../../lib/store/learning.ts';

const times = (count, outcome) => Array.from({ length: count }, () => outcome);
const history = (fixed, ignored) => [...times(fixed, { result: 'fixed' }), ...times(ignored, { result: 'ignored' })];
const threshold = (outcomes, config = {}) => learnedThreshold(Config.parse(config), outcomes);

test('the threshold moves only from 30 decided outcomes on, toward 80% acted on', () => {
  expect(threshold([...history(0, 29), ...times(50, { result: 'open' })])).toBe(0.8);
  expect([history(30, 0), history(24, 6), history(12, 18), history(0, 30)].map((one) => threshold(one))).toEqual([
    0.75, 0.8, 0.9, 0.95,
  ]);
});

test('thumbs decide a finding that was neither fixed nor dismissed', () => {
  expect(threshold(times(30, { result: 'ignored', thumbs: 'up' }))).toBe(0.75);
  expect(threshold(times(30, { result: 'open', thumbs: 'down' }))).toBe(0.95);
});

test('it can be turned off', () => {
  expect(threshold(history(0, 100), { learning: { threshold: false } })).toBe(0.8);
});

test('it stays within its bounds, and one more ignored comment never lowers it', async () => {
  const config = { learning: { minAutoPost: 0.78, maxAutoPost: 0.85 } };
  await fc.assert(
    fc.property(fc.integer({ min: 30, max: 200 }), fc.nat(200), (fixed, ignored) => {
      const learned = threshold(history(fixed, ignored), config);
      expect(learned >= 0.78 && learned <= 0.85).toBe(true);
      expect(threshold(history(fixed, ignored + 1), config)).toBeGreaterThanOrEqual(learned);
    }),
  );
});

test('the lessons are the 20 latest dismissals', () => {
  const dismissals = Array.from({ length: 25 }, (_, at) => ({ result: 'dismissed', at, path: 'a.js', title: `${at}` }));
  const lessons = lessonsFrom([{ result: 'fixed', at: 99 }, ...dismissals]);
  expect(lessons).toHaveLength(20);
  expect(lessons[0]).toEqual({ path: 'a.js', title: '24', reason: 'No reason was given.' });
});
