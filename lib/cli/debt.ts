import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadConfigFile } from '../config/disk.ts';
import { loadConfig, snapshotReader } from '../config/load.ts';
import { debtReport, type Patience } from '../debt/debt.ts';
import type { DebtReport } from '../debt/report.ts';
import type { Repository } from '../repo/repository.ts';
import { Snapshot } from '../repo/snapshot.ts';
import { oneLine } from '../report/plain-text.ts';
import { openDebtMemory } from './debt-memory.ts';
import { EXIT } from './exit.ts';
import { modelOptionsFromEnvironment } from './model.ts';
import { checkOutput, screenFor, writeOutput } from './output.ts';
import { inRepository } from './repository.ts';
import { stoppable } from './stoppable.ts';

const LONGEST_PAUSE_MS = 60_000;
const TROUBLES_IN_A_ROW = 5;
const DATING_SECONDS = 3;

export interface DebtOptions {
  repo?: string;
  config?: string;
  format: 'text' | 'json' | 'markdown' | 'html';
  output?: string;
  maxCost?: number;
  timeout?: number;
  model: boolean;
  npmRegistry?: string;
  pypiRegistry?: string;
}

const log = (message: string) => void process.stderr.write(`${oneLine(message)}\n`);

/** Looks at a batch less and less often, until it ends, the service keeps failing or the run is stopped. */
function waitFor(signal: AbortSignal): Patience {
  let [pauseMs, troubles, said] = [500, 0, ''];
  return async ({ waiting, trouble }) => {
    troubles = trouble ? troubles + 1 : 0;
    if (troubles >= TROUBLES_IN_A_ROW || signal.aborted) return 'report';
    if (waiting !== said) log(`${waiting} Ctrl-C loses nothing: the next run resumes.`);
    said = waiting;
    await sleep(pauseMs, undefined, { signal }).catch(() => {});
    pauseMs = Math.min(LONGEST_PAUSE_MS, pauseMs * 1.5);
    return signal.aborted ? 'report' : 'look-again';
  };
}

async function render(report: DebtReport, { format, output }: DebtOptions): Promise<string> {
  switch (format) {
    case 'json':
      return JSON.stringify(report, null, 2);
    case 'text':
      return (await import('../debt/render/text.ts')).debtText(report, screenFor(output));
    case 'markdown':
      return (await import('../debt/render/markdown.ts')).debtMarkdown(report);
    case 'html':
      return (await import('../debt/render/html.ts')).debtHtml(report);
  }
}

async function reportOn(repo: Repository, options: DebtOptions): Promise<DebtReport> {
  const snapshot = new Snapshot(repo, await repo.commit('HEAD'));
  const { config, notices } = await (options.config
    ? loadConfigFile(options.config)
    : loadConfig(snapshotReader(snapshot)));
  const model = options.model
    ? modelOptionsFromEnvironment([config.debt.model, config.models.verify.model])
    : undefined;
  const memory = model && (await openDebtMemory(repo.gitDir));
  const host = {
    run: randomUUID(),
    config,
    notices,
    model,
    maxCostUsd: options.maxCost ?? config.debt.maxCostUsd,
    open: async () => snapshot,
    store: memory ?? { find: async () => undefined, write: async () => {} },
    registries: { npm: options.npmRegistry, pypi: options.pypiRegistry },
    dating: { seconds: DATING_SECONDS },
    log,
  };
  const limitMs = options.timeout && options.timeout * 1000;
  const run = (signal: AbortSignal) => debtReport({ ...host, signal }, waitFor(signal));
  // With no model there is nothing to resume, so Ctrl-C may simply end the process.
  return memory ? stoppable(run, limitMs).finally(memory.close) : run(new AbortController().signal);
}

/** `assay debt`. Returns the exit status. */
export async function runDebt(options: DebtOptions): Promise<number> {
  await checkOutput(options.output);
  const report = await inRepository(options.repo ?? '.', (repo) => reportOn(repo, options));
  await writeOutput(await render(report, options), options.output);
  return report.status === 'complete' ? EXIT.done : EXIT.incomplete;
}
