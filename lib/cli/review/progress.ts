import yoctoSpinner from 'yocto-spinner';
import type { PassRecord } from '../../findings/report.ts';
import { oneLine } from '../../report/plain-text.ts';
import { count, dollars } from '../../report/wording.ts';
import type { Progress } from '../../review/host.ts';
import { redact } from '../../secrets/redact.ts';

const PHASES: Record<string, string> = {
  file: 'Reviewing files',
  'cross-file': 'Looking across files',
  verify: 'Verifying findings',
  recheck: 'Checking earlier findings',
};

const costOf = ({ calls }: PassRecord) => calls.reduce((sum, call) => sum + call.costUsd, 0);

function describe(record: PassRecord): string {
  const { pass, label, failure, ms } = record;
  const subject = `${pass.padEnd(10)} ${oneLine(label)}`;
  return failure
    ? `✗ ${subject}: ${oneLine(failure.message)}`
    : `✓ ${subject} (${(ms / 1000).toFixed(1)} s, ${dollars(costOf(record))})`;
}

/** Shows a review's progress on standard error: a line for each pass as it ends and, on a terminal, a spinner below them. */
export function showProgress(): { onProgress(progress: Progress): void; stop(): void } {
  const spinner = process.stderr.isTTY
    ? yoctoSpinner({ text: 'Reading the change', handleSignals: false }).start()
    : undefined;
  const tallies = new Map<string, { started: number; ended: number }>();
  const failuresShown = new Set<string>();
  let spent = 0;

  const say = (line: string) => {
    spinner?.clear();
    process.stderr.write(`${redact(line)}\n`);
  };
  const tick = (pass: string, what: 'started' | 'ended') => {
    const tally = tallies.get(pass) ?? { started: 0, ended: 0 };
    tally[what]++;
    tallies.set(pass, tally);
    if (spinner) spinner.text = `${PHASES[pass] ?? pass}: ${tally.ended} of ${tally.started}, ${dollars(spent)} so far`;
  };

  return {
    onProgress(progress) {
      if (progress.type === 'pass-started') tick(progress.pass, 'started');
      if (progress.type === 'planned') {
        const { files, related } = progress.report;
        say(
          `${count(files.length, 'changed file')} in ${count(progress.units, 'unit')}, ${count(related.length, 'related file')}`,
        );
      }
      if (progress.type !== 'pass-ended' || progress.record.status === 'reused') return;
      const { record } = progress;
      spent += costOf(record);
      tick(record.pass, 'ended');
      // One cause can fail a thousand passes. The report names them all.
      if (!record.failure || !failuresShown.has(record.failure.message)) say(describe(record));
      if (record.failure) failuresShown.add(record.failure.message);
    },
    stop: () => void spinner?.stop(),
  };
}
