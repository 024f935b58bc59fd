import { Balance, type Hold, refilled, refillUsd } from '../budget/balance.ts';
import { type BudgetRule, ruleId, termsOf } from '../budget/rules.ts';
import { roundUsd } from '../findings/usage.ts';
import { BUDGETS_KEY } from './layout.ts';
import type { Table } from './table.ts';

export const holdId = ({ run, task }: Hold): string => `${run}/${task}`;

/**
 * One bucket's item. Each change is one atomic sum with its own condition, so racing runs do not make each other try
 * again, and a write that is repeated takes effect once.
 */
export function balanceItem(table: Table, rule: BudgetRule, subject: { id: string | number; name: string }) {
  const key = { pk: BUDGETS_KEY, sk: `budget#${ruleId(rule)}#${subject.id}` };
  const { name } = subject;

  const end = (hold: Hold, costUsd: number) =>
    table.update(key, {
      expression: 'REMOVE holds.#hold ADD freeUsd :back',
      condition: 'attribute_exists(holds.#hold)',
      names: { '#hold': holdId(hold) },
      values: { ':back': roundUsd(hold.usd - costUsd) },
    });

  return {
    end,
    find: () => table.get(key, Balance),

    /** Makes the item if need be, and refills it. */
    async current(now: number): Promise<Balance> {
      const stored = await table.get(key, Balance);
      if (!stored) {
        const full = { rule, name, freeUsd: termsOf(rule).capacityUsd, at: now, holds: {} };
        const condition = { expression: 'attribute_not_exists(pk)' };
        return (await table.put(key, full, { condition })) ? full : this.current(now);
      }
      const balance = { ...stored, rule, name };
      // A hold that nobody charged in time counts as spent, since nobody knows that it was not.
      const lapsed = Object.values(stored.holds).filter(({ until }) => until < now);
      for (const hold of lapsed) await end(hold, hold.usd);
      if (lapsed.length > 0) return this.current(now);
      if (now <= stored.at) return balance;
      const done = await table.update(key, {
        expression: 'SET #at = :now, #rule = :rule, #name = :name ADD freeUsd :refill',
        condition: '#at = :then',
        names: { '#at': 'at', '#rule': 'rule', '#name': 'name' },
        values: { ':now': now, ':then': stored.at, ':rule': rule, ':name': name, ':refill': refillUsd(balance, now) },
      });
      return done ? refilled(balance, now) : { ...((await table.get(key, Balance)) ?? stored), rule, name };
    },

    /** False if the money is no longer free, or the hold is already there. */
    hold: (hold: Hold) =>
      table.update(key, {
        expression: 'SET holds.#hold = :hold, freeUsd = freeUsd - :usd',
        condition: 'freeUsd >= :usd AND attribute_not_exists(holds.#hold)',
        names: { '#hold': holdId(hold) },
        values: { ':hold': hold, ':usd': hold.usd },
      }),
  };
}

/** Every budget of these rules that has been drawn on, as it is now. */
export async function listBalances(table: Table, rules: BudgetRule[], now = Date.now()): Promise<Balance[]> {
  const stored = await table.list({ pk: BUDGETS_KEY, sk: 'budget#' }, Balance);
  return rules.flatMap((rule) =>
    stored
      .filter((balance) => ruleId(balance.rule) === ruleId(rule))
      .map((balance) => refilled({ ...balance, rule }, now))
      .toReversed(),
  );
}
