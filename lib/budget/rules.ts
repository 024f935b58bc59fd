import * as z from 'zod';

const PERIOD_SECONDS = { min: 60, hour: 3600, day: 86_400, week: 604_800, month: 2_592_000 };
type Period = keyof typeof PERIOD_SECONDS;

const AMOUNT = String.raw`\s*\$?\s*((?:\d{1,3}(?:,\d{3}){1,2}|\d{1,9})(?:\.\d{1,6})?)\s*`;
const CAPACITY = new RegExp(`^${AMOUNT}$`);
const RATE = new RegExp(String.raw`^${AMOUNT}/\s*(min|hour|day|week|month)(?:ute)?\s*$`, 'i');

const amountIn = (text: string, pattern: RegExp) => Number(pattern.exec(text)?.[1]?.replaceAll(',', ''));
const written = (pattern: RegExp, example: string) =>
  z.string().refine((text) => amountIn(text, pattern) > 0, `must be an amount above zero, written like "${example}"`);

/** A refilling bucket of money, as a deployment writes it. */
export const BudgetRule = z.strictObject({
  per: z.enum(['deployment', 'installation', 'repository', 'user']),
  capacity: written(CAPACITY, '$10.00'),
  rate: written(RATE, '$5.00/day'),
  /** Only calls to models that match count. `*` stands for any text. */
  models: z.string().min(1).max(100).optional(),
});
export type BudgetRule = z.infer<typeof BudgetRule>;

export function termsOf({ capacity, rate }: Pick<BudgetRule, 'capacity' | 'rate'>) {
  const period = (RATE.exec(rate)?.[2]?.toLowerCase() ?? 'day') as Period;
  const usdPerMs = amountIn(rate, RATE) / (PERIOD_SECONDS[period] * 1000);
  return { capacityUsd: amountIn(capacity, CAPACITY), usdPerMs, period };
}

/** A rule keeps its balances when its amounts are changed. */
export const ruleId = (rule: BudgetRule): string => `${rule.per}#${termsOf(rule).period}#${rule.models ?? '*'}`;

export const BudgetRules = z
  .array(BudgetRule)
  .max(10)
  .refine(
    (rules) => new Set(rules.map(ruleId)).size === rules.length,
    'Two budgets have the same "per", "models" and period. Keep one of them.',
  )
  .default([{ per: 'deployment', capacity: '$100.00', rate: '$100.00/day' }]);

export function covers({ models = '*' }: BudgetRule, model: string): boolean {
  const literals = models.split('*').map((literal) => literal.replace(/\W/g, '\\$&'));
  return new RegExp(`^${literals.join('.*')}$`).test(model);
}
