import type { DebtReport } from '../../debt/report.ts';
import { BudgetBusyError, BudgetEmptyError, budgetsOf, DEBT_TASK, LEFT_FOR_REVIEWS } from '../../store/budgets.ts';
import { type DebtBrief, debtBrief, type RosterEntry } from '../../store/debt.ts';
import { recordSpend } from '../../store/spend.ts';
import type { StepContext } from '../step.ts';

const HOLD_MS = 24 * 3_600_000;

/**
 * Holds the money of one repository's report, and stores the brief, whose cap its tasks keep within. With no money to
 * be had the cap is zero, and the report has what was known before and what code knows. It can be called twice.
 */
export async function openDebtAccount(context: StepContext, run: string, wish: DebtBrief): Promise<DebtBrief> {
  const { table, settings, bucket } = context;
  const { config, place, notices } = wish;
  const wanted = settings.model.provider === 'none' ? 0 : wish.maxCostUsd;
  const hold = { run, task: DEBT_TASK, usd: wanted, until: Date.now() + HOLD_MS };
  const usd = await budgetsOf(table, settings.budgets, place)
    .reserve(hold, [config.debt.model, config.models.verify.model], LEFT_FOR_REVIEWS)
    .then((granted) => granted.usd)
    .catch((error: unknown) => {
      if (error instanceof BudgetBusyError || error instanceof BudgetEmptyError) return 0;
      throw error;
    });
  const short = `This report could spend only $${usd.toFixed(2)}, because half of each budget is kept for reviews.`;
  const brief = { ...wish, maxCostUsd: usd, notices: usd < wanted ? [...notices, short] : notices };
  await debtBrief(bucket, run).write(brief);
  return brief;
}

/** For a report that is given up. Its calls stay in the repository's memory, and the next report is charged for them. */
export const releaseDebtAccount = ({ table, settings }: StepContext, run: string, place: RosterEntry): Promise<void> =>
  budgetsOf(table, settings.budgets, place).charge(run, () => []);

/** Charges what the report cost, and gives back the rest. It can be called twice. */
export async function closeDebtAccount(context: StepContext, run: string, { place }: DebtBrief, report: DebtReport) {
  const { table, settings, bucket } = context;
  const records = report.calls.map(({ label: _label, ms: _ms, startedAt, pass, model, ...call }) => ({
    ...call,
    at: new Date(startedAt).toISOString(),
    run,
    repository: `${place.owner}/${place.repo}`,
    pass: `debt-${pass}`,
    model: model || undefined,
  }));
  await budgetsOf(table, settings.budgets, place).charge(run, () => records);
  const first = await recordSpend(bucket, run, Date.parse(report.date), records);
  if (first) context.measure('ModelCostUsd', report.usage.costUsd);
}
