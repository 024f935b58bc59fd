import { execFileSync } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import '../support/environment.ts';
import { startDeployment } from '../../lib/local/deployment.ts';
import { modelWith } from './workload.ts';

/** One pull request through a deployment with the default settings. Its tasks' memory is read from Linux's /proc. */
export async function byPipeline(dir, files) {
  const { aws, github, idle, stop } = await startDeployment({
    model: { answer: modelWith(0) },
    aws: { timeScale: 0.01 },
  });
  let peakMiB = 0;
  const watch = setInterval(async () => {
    for (const { pid } of aws.tasks.filter(({ status }) => status === 'RUNNING')) {
      const status = await readFile(`/proc/${pid}/status`, 'utf8').catch(() => '');
      peakMiB = Math.max(peakMiB, Number(/VmHWM:\s+(\d+)/.exec(status)?.[1] ?? 0) / 1024);
    }
  }, 100);
  try {
    const head = execFileSync('git', ['-C', dir, 'rev-parse', `files-${files}`], { encoding: 'utf8' }).trim();
    const pull = await (await github.addRepo({ dir })).openPull({ head });
    await idle();
    const [{ status, historyEvents }] = aws.executions;
    if (status !== 'SUCCEEDED') throw new Error(`The run ended as ${status}.`);
    if (peakMiB === 0) throw new Error("A task's memory can be read only on Linux.");
    return { peakMiB, historyEvents, coverage: /[\d,]+ of [\d,]+ files reviewed/.exec(pull.comments[0].body)?.[0] };
  } finally {
    clearInterval(watch);
    await stop();
  }
}
