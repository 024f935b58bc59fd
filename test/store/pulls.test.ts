import { expect, test } from 'vitest';
import { PullState } from '../../lib/pull/state.ts';
import { BusyError, takeTurn } from '../../lib/store/pulls.ts';
import { parseStored } from '../../lib/store/stored.ts';
import { useTables } from '../support/table.ts';

const newTable = await useTables();
const PULL = { repositoryId: 1, number: 2 };
const lease = (holder, more) => ({ holder, until: Date.now() + 600_000, patienceMs: 0, ...more });

test('steps that race take turns, and none loses the write of another', async () => {
  const table = await newTable();
  const names = ['a', 'b', 'c', 'd', 'e'];
  const add = (name) => (turn) => turn.save({ announced: [...turn.state.announced, name] });
  await Promise.all(names.map((name) => takeTurn(table, PULL, lease(name, { patienceMs: 100_000 }), add(name))));
  expect(await takeTurn(table, PULL, lease('z'), async ({ state }) => state.announced.toSorted())).toEqual(names);
});

test('a turn keeps others out but not its own retry, and ends even if its work fails', async () => {
  const table = await newTable();
  const enter = (holder) => takeTurn(table, PULL, lease(holder), async () => 'in');
  const failing = takeTurn(table, PULL, lease('a'), async () => {
    await expect(enter('b')).rejects.toThrow(BusyError);
    throw new Error('The work failed.');
  });
  await expect(failing).rejects.toThrow('The work failed.');
  expect(await takeTurn(table, PULL, lease('b'), () => enter('b'))).toBe('in');
});

test('a step whose lease has run out cannot write over its successor', async () => {
  const table = await newTable();
  await takeTurn(table, PULL, lease('old', { until: 0 }), async (old) => {
    await takeTurn(table, PULL, lease('new'), (turn) => turn.save({ previous: 'new' }));
    await expect(old.save({ previous: 'old' })).rejects.toThrow(BusyError);
  });
  expect(await takeTurn(table, PULL, lease('z'), async ({ state }) => state.previous)).toBe('new');
});

test('an item of another version, or a damaged one, is refused by name', () => {
  expect(() => parseStored(PullState, { version: 3 }, 'The item')).toThrow('The item has format version 3');
  expect(() => parseStored(PullState, { version: 1, paused: 'yes' }, 'The item')).toThrow(
    /The item is damaged.*paused/s,
  );
});
