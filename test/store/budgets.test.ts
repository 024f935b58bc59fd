import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { BudgetRules } from '../../lib/budget/rules.ts';
import { listBalances } from '../../lib/store/balances.ts';
import { BudgetBusyError, BudgetEmptyError, budgetsOf, DEBT_TASK } from '../../lib/store/budgets.ts';
import { useTables } from '../support/table.ts';

const newTable = await useTables();

const NOON = Date.parse('2030-01-01T12:00Z');
const HOUR = 3_600_000;
const OPUS = ['claude-opus-5-5'];

async function account(rules) {
  const table = await newTable();
  const clock = { now: NOON };
  const of = (user = 'ada', repositoryId = 1) => {
    const payer = { installationId: 1, repositoryId, owner: 'acme', repo: `r${repositoryId}`, user };
    return budgetsOf(table, BudgetRules.parse(rules), payer, () => clock.now);
  };
  return { clock, of, balances: () => listBalances(table, rules, clock.now) };
}

const hold = (run, usd = 5) => ({ run, task: 't', usd, until: NOON + HOUR });
const costing = (costUsd, model) => () => [{ costUsd, model }];

test('a budget gives less as it runs low, then says when it refills, and does', async () => {
  const { clock, of } = await account([{ per: 'user', capacity: '$6.00', rate: '$5.00/day' }]);
  expect(await of().reserve(hold('a'), OPUS)).toEqual({ usd: 5 });
  await expect(of().reserve(hold('b'), OPUS)).rejects.toThrow(BudgetBusyError);
  await of().charge('a', costing(4));
  expect(await of().reserve(hold('b'), OPUS)).toEqual({ usd: 2, shortage: expect.stringContaining('had $2.00 left') });
  await of().charge('b', costing(2));
  await expect(of('ADA').reserve(hold('c'), OPUS)).rejects.toThrow(/is used up.* by 2030-01-02 12:0[01] UTC/);
  expect(await of('bob').reserve(hold('d'), OPUS)).toEqual({ usd: 5 });
  clock.now += 24 * HOUR;
  expect((await of().reserve(hold('c'), OPUS)).usd).toBeCloseTo(5);
});

test('a review does not wait for a debt report, whose hold can last all night', async () => {
  const { of } = await account([{ per: 'user', capacity: '$6.00', rate: '$5.00/day' }]);
  await of().reserve({ ...hold('night', 2), task: DEBT_TASK }, OPUS);
  expect(await of().reserve(hold('a'), OPUS)).toEqual({ usd: 4, shortage: expect.stringContaining('had $4.00 left') });
});

test('a budget for some models counts those alone', async () => {
  const { of, balances } = await account([
    { per: 'repository', capacity: '10', rate: '1/week', models: 'claude-opus-*' },
  ]);
  await of().reserve(hold('a'), ['claude-sonnet-5-5']);
  expect(await balances()).toEqual([]);
  await of().reserve(hold('b'), OPUS);
  await of().charge('b', () => [...costing(1, OPUS[0])(), ...costing(2, 'claude-sonnet-5-5')(), ...costing(0.5)()]);
  expect(await balances()).toMatchObject([{ name: 'acme/r1', freeUsd: 8.5 }]);
});

test('a hold that nobody settles ends by itself, as spent', async () => {
  const { clock, of, balances } = await account([{ per: 'deployment', capacity: '$1,000', rate: '$1/month' }]);
  await of().reserve(hold('lost'), OPUS);
  clock.now += 2 * HOUR;
  await of().charge('lost', costing(0));
  expect(await balances()).toMatchObject([{ freeUsd: expect.closeTo(995, 1) }]);
});

test.each([
  [{ capacity: '10 dollars' }, /written like "\$10.00"/],
  [{ capacity: '$1,50' }, /written like/],
  [{ rate: '$5.00' }, /written like "\$5.00\/day"/],
  [{ rate: '$0/day' }, /above zero/],
])('the rule %j is refused', (fields, message) => {
  const { error } = BudgetRules.safeParse([{ per: 'user', capacity: '$10', rate: '$5/day', ...fields }]);
  expect(error.issues[0].message).toMatch(message);
});

test('50 racing reviews, with crashes and repeats, never overdraw a budget or lose a reservation', async () => {
  const review = fc.record({
    user: fc.constantFrom('ada', 'bob', 'eve'),
    repository: fc.integer({ min: 1, max: 3 }),
    cap: fc.integer({ min: 1, max: 5 }),
    percentUsed: fc.nat(100),
    fate: fc.constantFrom('ends', 'ends', 'repeats every step', 'crashes before it spends', 'crashes after it spends'),
  });
  const capacities = { user: 25, repository: 30, installation: 60 };
  const rules = Object.entries(capacities).map(([per, usd]) => ({ per, capacity: `$${usd}`, rate: '$1/day' }));

  const property = fc.asyncProperty(fc.array(review, { minLength: 50, maxLength: 50 }), async (reviews) => {
    const { of, balances } = await account(rules);
    const [spent, promised, crashed] = [{}, {}, []];
    const add = (sums, names, usd) =>
      names.map((name) => Object.assign(sums, { [name]: (sums[name] ?? 0) + usd })[name]);

    await Promise.all(
      reviews.map(async ({ user, repository, cap, percentUsed, fate }, index) => {
        const [budgets, run, names] = [of(user, repository), `run-${index}`, [user, `acme/r${repository}`, 'acme']];
        const granted = await budgets.reserve(hold(run, cap), OPUS).catch((error) => {
          if (!(error instanceof BudgetBusyError || error instanceof BudgetEmptyError)) throw error;
        });
        if (!granted) return;
        // What has been spent, and what running reviews may yet spend, fits in each budget at every moment.
        for (const [at, usd] of add(promised, names, granted.usd).entries()) {
          expect(usd).toBeLessThanOrEqual(Object.values(capacities)[at] + 1e-6);
        }
        if (fate === 'repeats every step') expect((await budgets.reserve(hold(run, cap), OPUS)).usd).toBe(granted.usd);
        const cost = fate === 'crashes before it spends' ? 0 : (granted.usd * percentUsed) / 100;
        const charge = () => budgets.charge(run, costing(cost));
        add(spent, names, cost);
        if (fate.startsWith('crashes')) return crashed.push(charge);
        add(promised, names, cost - granted.usd);
        await Promise.all(fate === 'ends' ? [charge()] : [charge(), charge()]);
      }),
    );
    await Promise.all(crashed.map((recover) => recover()));

    expect(spent.acme).toBeGreaterThan(0);
    for (const { name, rule, freeUsd, holds } of await balances()) {
      expect(holds).toEqual({});
      expect(freeUsd).toBeCloseTo(capacities[rule.per] - (spent[name] ?? 0), 6);
    }
  });
  await fc.assert(property, { numRuns: 3, endOnFailure: true });
});
