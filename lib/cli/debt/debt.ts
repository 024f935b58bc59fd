import { randomUUID } from 'node:crypto';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadConfigFile } from '../../config/disk.ts';
import { loadConfig, snapshotReader } from '../../config/load.ts';
import { debtReport, type Patience } from '../../debt/debt.ts';
import type { DebtReport } from '../../debt/report.ts';
import type { Repository } from '../../repo/repository.ts';
import { Snapshot } from '../../repo/snapshot.ts';
import { oneLine } from '../../report/plain-text.ts';
import { EXIT } from '../exit.ts';
import { modelOptionsFromEnvironment } from '../io/model.ts';
import { checkOutput, screenFor, writeOutput } from '../io/output.ts';
import { inRepository } from '../io/repository.ts';
import { stoppable } from '../io/stoppable.ts';
import { openDebtMemory } from './memory.ts';

const LONGEST_PAUSE_MS = 60_000;
const TROUBLES_IN_A_ROW = 5;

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
  cargoRegistry?: string;
  goRegistry?: string;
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

/** `owner/name` from the address of `origin`, and nothing else of it, since it can hold a token. Or else the folder. */
async function nameOf(repo: Repository): Promise<string> {
  const url = await repo.text(['config', 'remote.origin.url'], { allow: [1] });
  const hosted = /^(?:https?|ssh|git):\/\/|^[\w.-]+@[\w.-]+:/.test(url);
  const name = hosted ? /[:/]([\w.-]+\/[\w.-]+?)(?:\.git)?\/?$/.exec(url.replace(/[?#].*/, ''))?.[1] : undefined;
  return name ?? basename(repo.dir.replace(/[/\\]?\.git$/, ''));
}

async function render(report: DebtReport, repo: Repository, { format, output }: DebtOptions): Promise<string> {
  switch (format) {
    case 'json':
      return JSON.stringify(report, null, 2);
    case 'text':
      return (await import('../../debt/render/text.ts')).debtText(report, screenFor(output));
    case 'markdown':
      return (await import('../../debt/render/markdown.ts')).debtMarkdown(report);
    case 'html':
      return (await import('../../debt/render/html.ts')).debtHtml(report, { repository: await nameOf(repo) });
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
    registries: {
      npm: options.npmRegistry,
      pypi: options.pypiRegistry,
      cargo: options.cargoRegistry,
      go: options.goRegistry,
    },
    log,
  };
  const limitMs = options.timeout && options.timeout * 1000;
  return stoppable((signal) => debtReport({ ...host, signal }, waitFor(signal)), limitMs).finally(memory?.close);
}

/** `assay debt`. Returns the exit status. */
export async function runDebt(options: DebtOptions): Promise<number> {
  await checkOutput(options.output);
  return inRepository(options.repo ?? '.', async (repo) => {
    const report = await reportOn(repo, options);
    await writeOutput(await render(report, repo, options), options.output);
    return report.status === 'complete' ? EXIT.done : EXIT.incomplete;
  });
}
