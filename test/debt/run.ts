import { randomUUID } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { Config } from '../../lib/config/schema.ts';
import { debtReport } from '../../lib/debt/debt.ts';
import { Memory } from '../../lib/debt/memory.ts';
import { startAnthropic } from '../../lib/local/anthropic/anthropic.ts';
import { Repository } from '../../lib/repo/repository.ts';
import { Snapshot } from '../../lib/repo/snapshot.ts';
import { createRepository } from '../support/repository.ts';
import { asked, knowing } from './script.ts';

/** A repository, a stand-in for the model and a memory. Each `night` reports on the last commit. */
export async function debtWorld(files, answer = knowing) {
  const tree = createRepository(files);
  const repo = await Repository.open(tree.dir);
  const claude = await startAnthropic({ answer });
  onTestFinished(() => Promise.all([repo.close(), claude.stop()]));
  let stored;

  async function night({ config = {}, patience = async () => 'look-again', ...more } = {}) {
    const before = claude.requests.length;
    const host = {
      run: randomUUID(),
      config: Config.parse(config),
      maxCostUsd: 2,
      open: async () => new Snapshot(repo, await repo.commit('HEAD')),
      store: {
        find: async () => stored && Memory.parse(JSON.parse(stored)),
        write: async (memory) => {
          stored = JSON.stringify(memory);
        },
      },
      model: { access: { provider: 'anthropic', apiKey: claude.apiKey, baseUrl: claude.url } },
      registries: {},
      signal: new AbortController().signal,
      log: () => {},
      ...more,
    };
    const report = await debtReport(host, patience);
    const exchanges = claude.requests.slice(before);
    const questions = exchanges.map(({ body }) => asked(body));
    return {
      report,
      questions,
      asked: questions.map(({ pass, path }) => `${pass} ${path}`).sort(),
      titles: report.items.map(({ title }) => title),
      billed: exchanges.reduce((sum, { costUsd }) => sum + costUsd, 0),
    };
  }
  return { tree, claude, night };
}
