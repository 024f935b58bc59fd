// `npm run bench`, or `npm run bench -- start size` for some parts. The model is the stand-in, with scripted answers.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { reviewDiffOnly } from '../../lib/eval/baseline.ts';
import { priceOf, usageOf } from '../../lib/model/prices.ts';
import { review } from '../../lib/review/review.ts';
import { COMMAND } from '../support/command.ts';
import { byPipeline } from './pipeline.ts';
import { byCommand, oneAtATime } from './reviews.ts';
import { timeWebhook } from './webhook.ts';
import { createWorkload } from './workload.ts';

const CALL_MS = 5000;
const USUAL = { toolTurns: 2, callMs: CALL_MS };
const REPEATS = 11;

const dir = mkdtempSync(join(tmpdir(), 'assay-bench-'));
const row = (measure, value, target = '') => console.log(`${measure.padEnd(62)}${value.padEnd(30)}${target}`.trimEnd());
const promptTokens = (usage) => usage.input_tokens + usage.cache_read_input_tokens + usage.cache_creation_input_tokens;
const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);
const ratio = (a, b, unit, digits = 1) => `${(a / b).toFixed(2)} (${a.toFixed(digits)} / ${b.toFixed(digits)} ${unit})`;

/** The medians of measures that take turns, so that a busy moment falls on all alike. */
async function medians(...measures) {
  const values = measures.map(() => []);
  for (let round = 0; round < REPEATS; round++) {
    for (const [at, measure] of measures.entries()) values[at].push(await measure());
  }
  return values.map((some) => some.sort((a, b) => a - b)[(REPEATS - 1) / 2]);
}

function timed(program, ...commands) {
  const startedAt = performance.now();
  for (const args of commands) execFileSync(program, args, { cwd: dir, maxBuffer: 2 ** 28 });
  return performance.now() - startedAt;
}

const PARTS = {
  async usual() {
    const assay = await byCommand(dir, 5, USUAL);
    const [single, serial] = await Promise.all([reviewDiffOnly, review].map((by) => oneAtATime(dir, 5, USUAL, by)));
    const uncachedUsd = sum(serial.requests, ({ body, usage }) => {
      const plain = { input_tokens: promptTokens(usage), output_tokens: usage.output_tokens };
      return usageOf(plain, priceOf(body.model)).costUsd;
    });
    const chainSeconds = (3 * (USUAL.toolTurns + 1) * CALL_MS) / 1000;
    const cost = ({ seconds, requests, costUsd }) =>
      `$${costUsd.toFixed(2)}, ${seconds.toFixed(0)} s, ${requests.length} calls`;
    row(
      'Wall time against the longest chain of calls, 5 files',
      ratio(assay.seconds, chainSeconds, 's'),
      'at most 1.10',
    );
    row('Modelled cost of a usual pull request', cost(assay), 'at most $0.30');
    row('  one pass over the whole diff', cost(single));
    row('  the same passes one after another, priced with no cache', cost({ ...serial, costUsd: uncachedUsd }));
  },

  async files() {
    const [few, many] = [await byCommand(dir, 4, USUAL), await byCommand(dir, 40, USUAL)];
    row('Wall time of 40 files against 4', ratio(many.seconds, few.seconds, 's'), 'at most 1.5');
  },

  async cache() {
    const { requests } = await byCommand(dir, 20, { toolTurns: 3, callMs: 500 });
    const share =
      sum(requests, ({ usage }) => usage.cache_read_input_tokens) / sum(requests, ({ usage }) => promptTokens(usage));
    row('Input tokens read from the cache, 20 files, three tool turns', `${(share * 100).toFixed(1)}%`, 'at least 85%');
  },

  async start() {
    const git = [
      ['rev-parse', '--git-dir', 'main', 'files-5'],
      ['merge-base', 'main', 'files-5'],
      ['ls-tree', '-r', 'main'],
      ['log', 'main..files-5'],
      ['diff', '--find-renames', 'main', 'files-5'],
    ];
    const [assay, gitMs, node, help] = await medians(
      async () => (await byCommand(dir, 5, {})).firstRequestMs,
      () => timed('git', ...git),
      () => timed(process.execPath, ['-e', '0']),
      () => timed(process.execPath, [COMMAND, '--help']),
    );
    row('Start to first request, against five git commands and Node', ratio(assay, gitMs + node, 'ms', 0), 'at most 3');
    row('assay --help, beyond a bare Node start', `${(help - node).toFixed(0)} ms`, 'at most 100 ms');
  },

  async size() {
    const roomy = ['--max-cost', '1000'];
    const [usual, tenfold] = [await byCommand(dir, 5, {}, roomy), await byCommand(dir, 50, {}, roomy)];
    row('CPU time of 50 files against 5', ratio(tenfold.cpuSeconds, usual.cpuSeconds, 's'), 'at most 10');
    row('Peak memory of 50 files against 5', ratio(tenfold.peakMiB, usual.peakMiB, 'MiB', 0), 'at most 10');
    const { peakMiB, cpuSeconds } = await byCommand(dir, 3000, {}, roomy);
    row('3,000 files, 102,000 lines', `${peakMiB.toFixed(0)} MiB, ${cpuSeconds.toFixed(0)} s of CPU`, 'under 1 GB');
  },

  async webhook() {
    const { p99Ms, bytes } = await timeWebhook();
    row('Webhook handler, warm, 99th percentile', `${p99Ms.toFixed(1)} ms`, 'under 50 ms');
    row('Webhook bundle', `${(bytes / 1e6).toFixed(2)} MB`, 'under 1 MB');
  },

  async pipeline() {
    const { peakMiB, historyEvents, coverage } = await byPipeline(dir, 3000);
    row('3,000 files in a deployment, the largest task', `${peakMiB.toFixed(0)} MiB`, 'under 1 GB');
    row(`  history events, with ${coverage}`, `${historyEvents}`, 'under 25,000');
  },
};

try {
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
  const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown) throw new Error(`"${unknown}" is not a part. Choose from ${Object.keys(PARTS).join(', ')}.`);
  createWorkload(dir, [...[4, 5, 20, 40, 50].map((files) => [files, 45]), [3000, 34]]);
  console.log(
    `Scripted model answers. Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}.\n`,
  );
  for (const name of names) await PARTS[name]();
} finally {
  rmSync(dir, { recursive: true, force: true });
}
