import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { Wallet } from '../../lib/budget/wallet.ts';
import { Config } from '../../lib/config/schema.ts';
import { ReviewContext } from '../../lib/findings/context.ts';
import { startAnthropic } from '../../lib/local/anthropic/anthropic.ts';
import { createModel } from '../../lib/model/model.ts';
import { loadChange, resolveRange } from '../../lib/repo/change/change.ts';
import { Repository } from '../../lib/repo/repository.ts';
import { COMMAND } from '../support/command.ts';
import { modelWith } from './workload.ts';

const PEAK_MEMORY = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

async function withService({ toolTurns = 0, callMs = 0 }, work) {
  const service = await startAnthropic({
    answer: modelWith(toolTurns),
    firstByteMs: callMs * 0.1,
    delayMs: callMs * 0.9,
  });
  try {
    const startedAt = Date.now();
    const result = await work(service);
    const { requests } = service;
    const [seconds, firstRequestMs] = [(Date.now() - startedAt) / 1000, requests[0].startedAt - startedAt];
    return { ...result, seconds, firstRequestMs, requests, costUsd: service.costUsd() };
  } finally {
    await service.stop();
  }
}

/** The built command. Its CPU time includes git's. */
export const byCommand = (dir, files, model, flags = []) =>
  withService(model, async ({ url, apiKey }) => {
    const review = ['review', '--repo', dir, '--head', `files-${files}`, '--format', 'json', ...flags];
    const args = ['-c', '"$@"; times >&2', 'sh', process.execPath, '--import', PEAK_MEMORY, COMMAND, ...review];
    const env = { PATH: process.env.PATH, ANTHROPIC_API_KEY: apiKey, ANTHROPIC_BASE_URL: url };
    const { stdout, stderr } = await promisify(execFile)('sh', args, { env, maxBuffer: 2 ** 28 });
    const report = JSON.parse(stdout);
    if (report.status !== 'complete') throw new Error(report.problems.join('\n'));
    const times = [...stderr.matchAll(/(\d+)m([\d.]+)s/g)].slice(-2);
    const cpuSeconds = times.reduce((sum, [, minutes, seconds]) => sum + minutes * 60 + Number(seconds), 0);
    return { report, cpuSeconds, peakMiB: Number(/^peak (\d+)/m.exec(stderr)[1]) / 1024 };
  });

/** `reviewer` in this process, with one conversation at a time. */
export const oneAtATime = (dir, files, model, reviewer) =>
  withService(model, async ({ url, apiKey }) => {
    const repo = await Repository.open(dir);
    const change = await loadChange(await resolveRange(repo, { head: `files-${files}` }));
    const request = { change, config: Config.parse({}), context: ReviewContext.parse({ title: 'Adjust the fees' }) };
    const access = { provider: 'anthropic', baseUrl: url, apiKey };
    const host = {
      model: createModel({ access, concurrency: 1 }),
      wallet: new Wallet(5),
      signal: new AbortController().signal,
    };
    await reviewer(request, host).finally(() => repo.close());
  });
