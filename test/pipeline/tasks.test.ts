import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { Config } from '../../lib/config/schema.ts';
import { failedReport } from '../../lib/findings/report.ts';
import { NOT_QUEUED, setbackOf, waitOut } from '../../lib/pipeline/capacity/setbacks.ts';
import { Settings } from '../../lib/pipeline/settings.ts';
import { allowanceOf, combinedReport, shardsFor, spentBy } from '../../lib/pipeline/spending/tasks.ts';

const settings = Settings.parse({});
const briefWith = (limits) => ({ config: Config.parse({ limits }), pull: { base: 'b', head: 'h' }, admittedAt: 0 });
const share = fc.double({ min: 0, max: 1, noNaN: true });

test.for([
  [undefined, undefined, 0],
  [{ files: 60, lines: 6000 }, undefined, 0],
  [{ files: 61, lines: 100 }, undefined, 2],
  [{ files: 3000, lines: 100_000 }, undefined, 4],
  [{ files: 1, lines: 100_000 }, undefined, 0],
  [{ files: 500, lines: 9000 }, { files: 480, lines: 8000 }, 0],
])('a change of %j, of which %j was reviewed, has %i shards', ([size, reviewed, count]) => {
  expect(shardsFor(settings, size, reviewed)).toBe(count);
});

test('shards and retries together never spend more than the cap, however each of them dies', async () => {
  const uses = (minLength, maxLength) => fc.array(fc.tuple(share, share), { minLength, maxLength });
  await fc.assert(
    fc.property(fc.integer({ min: 1, max: 5000 }), uses(0, 40), uses(1, 6), (cents, shards, tries) => {
      const brief = briefWith({ maxCostUsd: cents / 100 });
      const tasks = [];
      const run = ([used, settled], shard) => {
        const usd = allowanceOf(brief, shard, tasks).maxCostUsd * used;
        tasks.push({ shard, spending: { spentUsd: usd * settled, inFlightUsd: usd * (1 - settled), seconds: 1 } });
      };
      for (const [index, use] of shards.entries()) run(use, { index, count: shards.length });
      for (const use of tries) run(use);
      expect(spentBy(tasks)).toBeLessThanOrEqual(cents / 100 + 1e-8);
    }),
  );
});

test('the last task has the time that the slowest shard left', () => {
  const shards = [100, 300].map((seconds, index) => ({
    shard: { index },
    spending: { spentUsd: 0, inFlightUsd: 0, seconds },
  }));
  expect(allowanceOf(briefWith({}), undefined, shards).seconds).toBe(600);
});

test('a checkpoint of a task that died never reads as complete', () => {
  const report = { ...failedReport('b', 'h', ''), status: 'complete', problems: [] };
  const tasks = [{ result: { ended: false, passes: [], report } }, {}];
  expect(combinedReport(briefWith({}), tasks, 'It died.')).toMatchObject({ status: 'partial', problems: ['It died.'] });
  expect(combinedReport(briefWith({}), [{}], 'It died.')).toMatchObject({ status: 'failed', problems: ['It died.'] });
});

test('only an outage is worth waiting for, and not beside a spend limit', () => {
  const ended = (...kinds) => ({ ended: true, passes: kinds.map((kind) => ({ failure: { kind, message: kind } })) });
  expect(setbackOf(ended('refused', 'unavailable'), null)).toMatchObject({ reason: 'unavailable' });
  expect(setbackOf(ended('unavailable', 'spend-limit'), null)).toBeUndefined();
  expect(setbackOf(ended('malformed'), null)).toBeUndefined();
});

test.for([
  ['dies', 'States.TaskFailed', { Containers: [{ Name: 'reviewer', ExitCode: 137 }] }, 3],
  ['misses its deadline', 'States.Timeout', {}, 3],
  ['cannot start', 'States.TaskFailed', { StopCode: 'TaskFailedToStart' }, 5],
])('a task that always %s has a fixed number of tries', ([, name, cause, expected]) => {
  const setback = setbackOf(undefined, { Error: name, Cause: JSON.stringify(cause) });
  let tries = 0;
  for (let queue = NOT_QUEUED; queue; queue = waitOut(setback, queue, { most: 7200, luck: 0, wasted: 0 })) tries++;
  expect(tries).toBe(expected);
});

test('waiting honours Retry-After and ends within its bound, and a task that keeps dying is tried three times', async () => {
  await fc.assert(
    fc.property(fc.nat(7200), fc.nat(600), fc.boolean(), share, (most, leastSeconds, crashed, luck) => {
      const waits = [];
      for (
        let queue = NOT_QUEUED;
        queue;
        queue = waitOut({ leastSeconds, crashes: Number(crashed) }, queue, { most, luck, wasted: 0 })
      ) {
        if (queue !== NOT_QUEUED) waits.push(queue.seconds);
      }
      expect(waits.every((seconds) => seconds >= Math.max(leastSeconds, 15))).toBe(true);
      expect(waits.reduce((sum, seconds) => sum + seconds, 0)).toBeLessThanOrEqual(most);
      if (crashed) expect(waits.length).toBeLessThan(3);
    }),
  );
});
