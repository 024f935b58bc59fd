import { setImmediate as tick } from 'node:timers/promises';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { Wallet } from '../../lib/budget/wallet.ts';

const asking = (wantUsd, leastUsd = wantUsd) => ({ leastUsd, wantUsd });

test('a call waits for money that another may give back, and takes what is left once none can', async () => {
  const wallet = new Wallet(1);
  const [first, second] = [wallet.lease(), wallet.lease()];
  await first.reserve(asking(0.8));
  const waiting = second.reserve(asking(0.8, 0.1));
  expect(await Promise.race([waiting, tick('waits')])).toBe('waits');
  first.charge(0.5);
  first.close();
  expect(await waiting).toBe(0.5);
  second.charge(0.45);
  expect(await second.reserve(asking(0.8, 0.1))).toBeUndefined();
  expect(wallet.spentUsd).toBe(0.95);
});

test('a conversation under way is served before one that has not begun', async () => {
  const wallet = new Wallet(1);
  const [older, newer] = [wallet.lease(), wallet.lease()];
  await older.reserve(asking(0.6));
  const waiting = newer.reserve(asking(0.6));
  older.charge(0.1);
  expect(await older.reserve(asking(0.6))).toBe(0.6);
  older.charge(0.4);
  older.close();
  expect(await waiting).toBeUndefined();
});

test('the journal has each reservation before its call, and a write that fails is made good', async () => {
  const entries = [];
  const journal = async (entry) => {
    if (entries.push(entry) === 2) throw new Error('down');
  };
  const wallet = new Wallet(1, { journal });
  const lease = wallet.part(0.5).lease();
  await lease.reserve(asking(0.3));
  expect(entries).toEqual([{ spentUsd: 0, inFlightUsd: 0.3 }]);
  lease.charge(0.1);
  await tick();
  await wallet.flush();
  expect(entries.slice(2)).toEqual([{ spentUsd: 0.1, inFlightUsd: 0 }]);
});

test('money that the journal could not be told of is not given out, and stays in the wallet', async () => {
  let failures = 1;
  const wallet = new Wallet(1, { journal: async () => failures-- > 0 && Promise.reject(new Error('down')) });
  const [first, second] = [wallet.lease(), wallet.lease()].map((lease) => lease.reserve(asking(1)));
  await expect(first).rejects.toThrow('The record of spending could not be written');
  expect(await second).toBe(1);
});

test('in any order, racing conversations all end, and neither the wallet nor a part of it is overspent', async () => {
  const call = fc.record({ want: fc.integer({ min: 1, max: 60 }), least: fc.nat(100), used: fc.nat(100) });
  const conversation = fc.record({ inPart: fc.boolean(), calls: fc.array(call, { maxLength: 5 }) });
  await fc.assert(
    fc.asyncProperty(
      fc.scheduler(),
      fc.nat(200),
      fc.nat(200),
      fc.array(conversation),
      async (order, cap, most, all) => {
        const wallet = new Wallet(cap / 100);
        const part = wallet.part(most / 100);
        let paid = 0;
        const racing = all.map(async ({ inPart, calls }) => {
          const lease = (inPart ? part : wallet).lease();
          for (const { want, least, used } of calls) {
            const granted = await lease.reserve(asking(want / 100, (want * least) / 10_000));
            if (granted === undefined) break;
            await order.schedule(Promise.resolve());
            const cost = Math.floor(granted * used * 1e4) / 1e6;
            paid += cost;
            lease.charge(cost);
            await order.schedule(Promise.resolve());
          }
          lease.close();
        });
        await order.waitFor(Promise.all(racing));
        expect(wallet.spentUsd).toBeCloseTo(paid, 8);
        expect(wallet.spentUsd).toBeLessThanOrEqual(cap / 100);
        expect(part.spentUsd).toBeLessThanOrEqual(most / 100);
        const rest = await wallet.lease().reserve(asking(1000, 0));
        expect(rest + wallet.spentUsd).toBeCloseTo(cap / 100, 8);
      },
    ),
  );
});
