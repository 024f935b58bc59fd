import { type Balance, heldUsd, refillsAt } from '../../budget/balance.ts';
import { totalUsage } from '../../findings/usage.ts';
import { count, dollars } from '../../report/wording.ts';
import type { SpendRecord } from '../../store/spend.ts';
import { groups, textTable } from './tables.ts';

export function summarizeSpend(records: SpendRecord[], days: number) {
  const by = (nameOf: (record: SpendRecord) => string | undefined) =>
    groups(records, (record) => nameOf(record) ?? '-').map(({ name, members }) => ({
      name,
      calls: members.length,
      ...totalUsage(members),
    }));
  return {
    days,
    calls: records.length,
    ...totalUsage(records),
    byDay: by(({ at }) => at.slice(0, 10)),
    byRepository: by(({ repository }) => repository),
    byUser: by(({ user }) => user),
    byPass: by(({ pass }) => pass),
    byModel: by(({ model }) => model),
  };
}

export function spendText(spend: ReturnType<typeof summarizeSpend>): string {
  const { byDay: Day, byRepository: Repository, byUser: User, byPass: Pass, byModel: Model } = spend;
  const tables = Object.entries({ Day, Repository, User, Pass, Model }).map(([title, rows]) =>
    textTable([
      [title, 'Calls', 'Cost'],
      ...rows.map(({ name, calls, costUsd }) => [name, `${calls}`, dollars(costUsd)]),
    ]),
  );
  const total = `${dollars(spend.costUsd)} for ${count(spend.calls, 'model call')} in the last ${count(spend.days, 'day')}.`;
  return [total, ...(spend.calls > 0 ? tables : [])].join('\n\n');
}

export const balanceRow = (balance: Balance) => ({
  name: balance.name,
  models: '*',
  ...balance.rule,
  freeUsd: balance.freeUsd,
  heldUsd: heldUsd(balance),
  fullAt: new Date(refillsAt(balance, Infinity)).toISOString(),
});

export function balancesText(rows: ReturnType<typeof balanceRow>[]): string {
  if (rows.length === 0) return 'No budget has been drawn on yet.';
  return textTable([
    ['Budget', 'Models', 'Capacity', 'Rate', 'Free', 'Held', 'Full by (UTC)'],
    ...rows.map((row) => [
      row.per === 'deployment' ? row.per : `${row.per} ${row.name}`,
      ...[row.models, row.capacity, row.rate, dollars(row.freeUsd), dollars(row.heldUsd)],
      row.fullAt.slice(0, 16).replace('T', ' '),
    ]),
  ]);
}
