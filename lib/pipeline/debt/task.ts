import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { debtReport } from '../../debt/debt.ts';
import type { Memory } from '../../debt/memory.ts';
import { isRunning } from '../../debt/passes/rounds.ts';
import type { ModelOptions } from '../../model/model.ts';
import { cloneCommit } from '../../repo/clone.ts';
import { Snapshot } from '../../repo/snapshot.ts';
import type { Bucket } from '../../store/bucket.ts';
import { debtBrief, debtFiles, nightFiles } from '../../store/debt.ts';
import type { Grant } from '../../store/grants.ts';
import type { Settings } from '../settings.ts';

export interface DebtTask {
  bucket: Bucket;
  settings: Settings;
  model?: ModelOptions;
  /** Aborts when the task is told to stop. */
  stopped: AbortSignal;
  log(message: string): void;
}

/** The state machine does the waiting, which costs nothing there. */
class LeftToWait extends Error {}

/**
 * Takes one repository's report as far as it can go without waiting, and stores it if it is finished.
 * `heldGrant` throws once the grant has been taken back.
 */
export async function visitRepository(task: DebtTask, night: string, grant: Grant, heldGrant: () => Promise<Grant>) {
  const { bucket, settings, model, stopped, log } = task;
  const { run, token } = grant;
  const { place, commit, ...brief } = await debtBrief(bucket, run).read();
  const { closesAt } = await nightFiles(bucket, night).roster.read();
  const files = debtFiles(bucket, place.repositoryId);
  const source = { url: place.cloneUrl, token, commit };

  await using cleanup = new AsyncDisposableStack();
  const dir = await mkdtemp(join(tmpdir(), 'assay-clone-'));
  cleanup.defer(() => rm(dir, { recursive: true, force: true }));
  const host = {
    ...brief,
    run,
    model,
    log,
    open: async () =>
      new Snapshot(
        cleanup.adopt(await cloneCommit(dir, source, stopped), (repo) => repo.close()),
        commit,
      ),
    store: {
      find: files.memory.find,
      // A task that the night has lost sight of must neither write over its successor's work, nor go on to spend.
      async write(memory: Memory) {
        await heldGrant();
        await files.memory.write(memory);
        await heldGrant();
      },
    },
    registries: settings.debt.registries,
    signal: AbortSignal.any([stopped, AbortSignal.timeout(grant.seconds * 1000)]),
  };
  try {
    const report = await debtReport(host, async ({ waiting, trouble }) => {
      if (Date.now() >= closesAt || (trouble && trouble !== 'unavailable')) return 'report';
      throw new LeftToWait(waiting);
    });
    await files.report(run).write(report);
  } catch (error) {
    if (!(error instanceof LeftToWait)) throw error;
    log(error.message);
  }
}

/** One short look at the batches of all waiting repositories. It needs no token and no clone. */
export async function lookAtBatches({ bucket, model, log }: DebtTask, night: string): Promise<void> {
  const files = nightFiles(bucket, night);
  const { places, moves } = await files.roster.read();
  const waiting = places.filter(({ state }) => state === 'waiting');
  const ids: number[] = [];
  for (const { repositoryId } of waiting) {
    // Whatever is wrong with one repository's memory is for its own visit to meet.
    const memory = await debtFiles(bucket, repositoryId)
      .memory.find()
      .catch(() => undefined);
    if (!memory || !model || !(await isRunning(memory, model.access))) ids.push(repositoryId);
  }
  await files.ready(moves).write({ ids });
  log(`${ids.length} of ${waiting.length} waiting repositories can go on.`);
}
