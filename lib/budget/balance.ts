import * as z from 'zod';
import { roundUsd } from '../findings/usage.ts';
import { BudgetRule, termsOf } from './rules.ts';

const Hold = z.object({ run: z.string(), task: z.string(), usd: z.number(), until: z.number() });
export type Hold = z.infer<typeof Hold>;

/** The state of one bucket. Times are in milliseconds since 1970. */
export const Balance = z.object({
  rule: BudgetRule,
  /** Whose it is, for people to read. */
  name: z.string(),
  /** Neither spent nor held. */
  freeUsd: z.number(),
  /** When it was last refilled. */
  at: z.number(),
  holds: z.record(z.string(), Hold),
});
export type Balance = z.infer<typeof Balance>;

export const heldUsd = ({ holds }: Balance): number =>
  roundUsd(Object.values(holds).reduce((total, { usd }) => total + usd, 0));

export const unspentUsd = (balance: Balance): number => roundUsd(balance.freeUsd + heldUsd(balance));

/** What has come in since `at`. It is negative if the capacity has been lowered. */
export function refillUsd(balance: Balance, now: number): number {
  const { capacityUsd, usdPerMs } = termsOf(balance.rule);
  return roundUsd(Math.min(Math.max(0, now - balance.at) * usdPerMs, capacityUsd - unspentUsd(balance)));
}

export const refilled = (balance: Balance, now: number): Balance => ({
  ...balance,
  freeUsd: roundUsd(balance.freeUsd + refillUsd(balance, now)),
  at: Math.max(now, balance.at),
});

/** When there will be `usd` in it, if nothing more is spent. */
export function refillsAt(balance: Balance, usd: number): number {
  const { capacityUsd, usdPerMs } = termsOf(balance.rule);
  return Math.ceil(balance.at + Math.max(0, Math.min(usd, capacityUsd) - unspentUsd(balance)) / usdPerMs);
}
