import { listBalances } from '../../store/balances.ts';
import { openBucket } from '../../store/bucket.ts';
import { listOutcomes } from '../../store/outcomes.ts';
import { listSpend, SpendRecord } from '../../store/spend.ts';
import { openTable } from '../../store/table.ts';
import { findDeployment } from '../deployment/deployment.ts';
import { EXIT } from '../exit.ts';
import { writeOutput } from '../io/output.ts';
import { balanceRow, balancesText, spendText, summarizeSpend } from './money.ts';
import { outcomesText, summarizeOutcomes } from './outcomes.ts';
import { csvTable } from './tables.ts';

const MOST_DAYS = 3660;

interface StatsOptions {
  stack: string;
  /** `owner/name`. Default: every repository. */
  repository?: string;
  days: number;
  format: 'text' | 'json' | 'csv';
}

type Part = 'outcomes' | 'spend' | 'balances';

/** `assay stats`. A CSV file holds one table, by default the calls. Returns the exit status. */
export async function runStats(part: Part | undefined, options: StatsOptions): Promise<number> {
  const { outputs } = await findDeployment(options.stack);
  const table = openTable(outputs.Table);
  const days = Math.min(options.days, MOST_DAYS);
  const wanted = ({ repository }: { repository: string }) =>
    repository.toLowerCase() === (options.repository ?? repository).toLowerCase();

  const parts = {
    async outcomes() {
      const json = summarizeOutcomes((await listOutcomes(table)).filter(wanted));
      const rows = Object.entries({
        confidence: json.byConfidence,
        category: json.byCategory,
        repository: json.byRepository,
      }).flatMap(([by, some]) => some.map((row) => ({ by, ...row })));
      const counts = ['comments', 'fixed', 'dismissed', 'ignored', 'thumbsUp', 'thumbsDown', 'decided'] as const;
      return { json, text: outcomesText(json), csv: csvTable(['by', 'name', ...counts, 'actedOn'], rows) };
    },
    async spend() {
      const records = (await listSpend(openBucket(outputs.Bucket), days)).filter(wanted);
      const json = summarizeSpend(records, days);
      return { json, text: spendText(json), csv: csvTable(SpendRecord.keyof().options, records) };
    },
    async balances() {
      const json = (await listBalances(table, outputs.Settings.budgets)).map(balanceRow);
      const columns = ['per', 'name', 'models', 'capacity', 'rate', 'freeUsd', 'heldUsd', 'fullAt'] as const;
      return { json, text: balancesText(json), csv: csvTable(columns, json) };
    },
  };

  const { format } = options;
  const names: Part[] = part ? [part] : format === 'csv' ? ['spend'] : ['outcomes', 'spend', 'balances'];
  const shown = await Promise.all(names.map(async (name) => [name, (await parts[name]())[format]]));
  const text =
    format === 'json'
      ? JSON.stringify({ schemaVersion: 1, ...Object.fromEntries(shown) }, null, 2)
      : shown.map(([, one]) => one).join('\n\n');
  await writeOutput(text, undefined);
  return EXIT.done;
}
