import pLimit from 'p-limit';
import { conclude } from './conclude.ts';
import type { DebtHost } from './host.ts';
import { Job, Memory } from './memory.ts';
import { advance, type Waiting } from './passes/rounds.ts';
import type { DebtReport } from './report.ts';
import { type Codebase, loadCodebase } from './survey/codebase.ts';
import { catchUp } from './track-items.ts';

/** Resolves when it is time to look again, or to report what there is and leave the rest to the next run. */
export type Patience = (waiting: Waiting) => Promise<'look-again' | 'report'>;

/**
 * Takes a debt report as far as it can go: survey the commit, have the files that are due read and their items
 * verified, and compare with the last report. All progress is in the store whenever `patience` is asked,
 * so it may throw to leave, and a later call goes on from there.
 */
export async function debtReport(host: DebtHost, patience: Patience): Promise<DebtReport> {
  const { store, model, config } = host;
  const memory = (await store.find()) ?? Memory.parse({});
  if (memory.last?.run === host.run) return memory.last.report;
  const inTurn = pLimit(1);
  const save = () => inTurn(() => store.write(memory));

  let loading: Promise<Codebase> | undefined;
  const codebase = () => {
    loading ??= host.open().then(async (snapshot) => {
      const loaded = await loadCodebase(snapshot, config, host.signal);
      for (const item of memory.items) {
        item.dismissed = config.debt.dismissed.includes(item.id) || (host.dismissals?.[item.id] ?? item.dismissed);
      }
      await catchUp(loaded, memory);
      return loaded;
    });
    return loading;
  };

  let waiting: Waiting | undefined;
  while (model) {
    waiting = await advance({ ...host, model, memory, codebase, save });
    if (!waiting || (await patience(waiting)) === 'report') break;
  }
  const report = await conclude(host, await codebase(), memory, waiting?.waiting);
  Object.assign(memory, { last: { run: host.run, report }, job: Job.parse({}) });
  await save();
  return report;
}
