import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { arrival, inOrder, lookAtWaitlist, waitAfter } from '../../lib/pipeline/capacity/waitlist.ts';
import { longestRunSeconds, Settings } from '../../lib/pipeline/settings.ts';
import { holdPlace, leaveWaitlist, readWaitlist } from '../../lib/store/waitlist.ts';
import { useTables } from '../support/table.ts';

const newTable = await useTables();
const settings = Settings.parse({});
let arrivals = 0;
const arrive = (repositoryId, brief = {}) =>
  arrival(`${repositoryId}-${++arrivals}`, { target: { repositoryId }, admittedAt: arrivals, ...brief });
const many = (count, ...rest) => Array.from({ length: count }, () => arrive(...rest));

test('runs that arrive together never take more than there is, and fill it at their next look', async () => {
  const table = await newTable();
  const lookAll = (standings) => Promise.all(standings.map((one) => lookAtWaitlist(table, settings, one)));
  const started = (standings) => standings.filter(({ seconds }) => seconds === 0);
  const first = await lookAll(many(12, 1, { sandbox: 'allowed' }));
  expect(started(first).length).toBeLessThanOrEqual(3);
  expect(started(await lookAll(first))).toHaveLength(3);
});

test('repositories take turns even when there are more of them than vCPUs', async () => {
  const table = await newTable();
  let waiting = [...many(3, 1), ...many(3, 2), arrive(3)];
  const order = [];
  while (waiting.length > 0) {
    const looked = [];
    for (const one of waiting) looked.push(await lookAtWaitlist(table, { ...settings, vcpus: 1 }, one));
    waiting = looked.filter(({ seconds }) => seconds > 0);
    const { place } = looked.find(({ seconds }) => seconds === 0);
    // Those that wait look again while it works.
    waiting = await Promise.all(waiting.map((one) => lookAtWaitlist(table, { ...settings, vcpus: 1 }, one)));
    await leaveWaitlist(table, place.run);
    order.push(place.repositoryId);
  }
  expect(order).toEqual([1, 2, 3, 1, 2, 1, 2]);
});

test('an answer goes first, and no repository has a second run before another has its first', async () => {
  await fc.assert(
    fc.property(fc.array(fc.nat(5)), (repositories) => {
      const places = [...repositories.map((id) => arrive(id)), arrive(9, { question: {} })].map(({ place }) => place);
      const [answer, ...reviews] = inOrder(places).map(({ repositoryId }) => repositoryId);
      const distinct = [...new Set(repositories)];
      expect([answer, reviews.slice(0, distinct.length)]).toEqual([9, distinct]);
    }),
  );
});

test('a review with more shards than vCPUs starts alone, and a place that has lapsed is not in its way', async () => {
  const table = await newTable();
  await holdPlace(table, { ...arrive(1).place, started: true }, -1);
  expect(await lookAtWaitlist(table, settings, arrive(2, { shards: 40 }))).toMatchObject({ seconds: 0 });
  expect(await lookAtWaitlist(table, settings, arrive(3))).toMatchObject({ seconds: 10 });
  expect(await readWaitlist(table)).toHaveLength(2);
});

test('a run that is next in a waitlist which never moves times out well within the history of an execution', () => {
  const EVENTS_OF_A_LOOK = 9;
  const longest = longestRunSeconds(Settings.parse({ maxWaitSeconds: 43_200, limits: { timeoutSeconds: 3000 } }));
  let looks = 0;
  for (let waited = 0; waited < longest; looks++) waited += waitAfter(looks, 0);
  expect(looks * EVENTS_OF_A_LOOK).toBeLessThan(16_000);
});
