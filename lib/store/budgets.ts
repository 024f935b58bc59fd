import { type Balance, type Hold, refillsAt, unspentUsd } from '../budget/balance.ts';
import { type BudgetRule, covers, termsOf } from '../budget/rules.ts';
import { roundUsd } from '../findings/usage.ts';
import { balanceItem, holdId } from './balances.ts';
import type { Table } from './table.ts';

/** Less than this would buy too little of a review to be worth a task. */
const LEAST_USD = 0.25;
const ATTEMPTS = 5;
/** The task of a debt report's hold, which can last all night. */
export const DEBT_TASK = 'debt';

/** How much of a budget of this capacity a hold must leave to others. */
export type Spare = (capacityUsd: number) => number;
/** Neither a night of reports nor a flood of issues may leave reviews without money. */
export const LEFT_FOR_REVIEWS: Spare = (capacityUsd) => capacityUsd / 2;
const NO_SPARE: Spare = () => 0;

/** Who pays. Work that no person asked for has no `user`. */
export interface Payer {
  installationId: number;
  repositoryId: number;
  owner: string;
  repo: string;
  user?: string;
}

/** Others hold the money, and will give most of it back. */
export class BudgetBusyError extends Error {
  override name = 'BudgetBusyError';
}

export class BudgetEmptyError extends Error {
  override name = 'BudgetEmptyError';
}

/** What a task cost. A part whose model is not known counts toward every budget. */
export type Costs = (task: string) => { model?: string; costUsd: number }[];

const describe = ({ name, rule }: Balance) =>
  `The budget of ${name}${rule.models ? ` for ${rule.models}` : ''} (${rule.capacity}, refilled at ${rule.rate})`;

function whenRefilled(balance: Balance, usd: number): string {
  const minute = new Date(Math.ceil(refillsAt(balance, usd) / 60_000) * 60_000);
  return `It will have refilled enough for a whole review by ${minute.toISOString().slice(0, 16).replace('T', ' ')} UTC.`;
}

type Item = ReturnType<typeof balanceItem>;

/** The hold that one budget gives, which may be less than `wanted`. */
async function holdIn(
  item: Item,
  wanted: Hold,
  spare: Spare,
  now: () => number,
): Promise<{ hold: Hold; balance: Balance }> {
  for (let attempt = 1; ; attempt++) {
    const balance = await item.current(now());
    const earlier = balance.holds[holdId(wanted)];
    if (earlier) return { hold: earlier, balance };

    const { capacityUsd } = termsOf(balance.rule);
    const least = Math.min(LEAST_USD, wanted.usd, capacityUsd);
    if (unspentUsd(balance) - spare(capacityUsd) < least) {
      throw new BudgetEmptyError(`${describe(balance)} is used up. ${whenRefilled(balance, wanted.usd)}`);
    }
    const hold = { ...wanted, usd: Math.min(wanted.usd, roundUsd(balance.freeUsd - spare(capacityUsd))) };
    // A whole review a little later is better than a part of one now.
    const endsSoon = ({ run, task }: Hold) => run !== wanted.run && task !== DEBT_TASK;
    const worthWaiting = hold.usd < wanted.usd && Object.values(balance.holds).some(endsSoon);
    if (worthWaiting || hold.usd < least || attempt > ATTEMPTS) {
      throw new BudgetBusyError(`${describe(balance)} is held by other runs.`);
    }
    if (await item.hold(hold)) return { hold, balance };
  }
}

/** The budgets that one payer draws on. */
export function budgetsOf(table: Table, rules: BudgetRule[], payer: Payer, now = Date.now) {
  const subjects = {
    deployment: { id: '', name: 'this deployment' },
    installation: { id: payer.installationId, name: payer.owner },
    repository: { id: payer.repositoryId, name: `${payer.owner}/${payer.repo}` },
    user: payer.user === undefined ? undefined : { id: payer.user.toLowerCase(), name: payer.user },
  };
  const budgets = rules.flatMap((rule) => {
    const subject = subjects[rule.per];
    return subject ? { rule, item: balanceItem(table, rule, subject) } : [];
  });

  return {
    /**
     * Holds up to `wanted.usd` in every budget that one of `models` counts toward, or in none. It can be called twice.
     * `shortage` is a sentence on why it is less.
     */
    async reserve(wanted: Hold, models: string[], spare = NO_SPARE): Promise<{ usd: number; shortage?: string }> {
      let granted: { usd: number; shortage?: string } = { usd: wanted.usd };
      const taken: { item: Item; hold: Hold }[] = [];
      try {
        for (const { rule, item } of budgets) {
          if (wanted.usd <= 0 || !models.some((model) => covers(rule, model))) continue;
          const { hold, balance } = await holdIn(item, { ...wanted, usd: granted.usd }, spare, now);
          taken.push({ item, hold });
          if (hold.usd >= granted.usd) continue;
          const refill = whenRefilled({ ...balance, freeUsd: 0, holds: {} }, wanted.usd);
          granted = { usd: hold.usd, shortage: `${describe(balance)} had $${hold.usd.toFixed(2)} left. ${refill}` };
        }
        return granted;
      } catch (error) {
        for (const { item, hold } of taken) await item.end(hold, 0);
        throw error;
      }
    },

    /** Ends every hold of a run, and gives back what was not spent. It can be called twice. */
    async charge(run: string, costs: Costs): Promise<void> {
      for (const { rule, item } of budgets) {
        const holds = Object.values((await item.find())?.holds ?? {}).filter((hold) => hold.run === run);
        // Refilling first keeps the time for which it was full from paying for this.
        if (holds.length > 0) await item.current(now());
        for (const hold of holds) {
          const counted = costs(hold.task).filter(({ model }) => model === undefined || covers(rule, model));
          await item.end(
            hold,
            counted.reduce((sum, { costUsd }) => sum + costUsd, 0),
          );
        }
      }
    },
  };
}
