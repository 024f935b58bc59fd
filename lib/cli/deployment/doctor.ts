import { oneLine } from '../../report/plain-text.ts';
import { count } from '../../report/wording.ts';
import { examine } from '../../setup/doctor/doctor.ts';
import type { Result } from '../../setup/doctor/result.ts';
import { EXIT } from '../exit.ts';
import { findDeployment } from './deployment.ts';

export function asText(name: string, results: Result[]): string {
  const row = (status: string, check: string, text: string) => `${status.padEnd(9)}${check.padEnd(15)}${oneLine(text)}`;
  const rows = results.flatMap((result) => [
    row(result.status, result.check, result.detail),
    ...('mend' in result ? [row('', '', `To mend: ${result.mend}`)] : []),
  ]);
  const having = (status: Result['status']) => results.filter((result) => result.status === status).length;
  const unknown = having('unknown') > 0 ? `, ${count(having('unknown'), 'check')} not made` : '';
  const tally = `${count(having('fault'), 'fault')}, ${count(having('warning'), 'warning')}${unknown}.`;
  return [`Checked ${name}.`, '', ...rows, '', tally].join('\n');
}

export function statusOf(results: Result[]): number {
  if (results.some(({ status }) => status === 'fault')) return EXIT.findings;
  return results.some(({ status }) => status === 'unknown') ? EXIT.incomplete : EXIT.done;
}

/** `assay doctor`. Returns the exit status. */
export async function runDoctor({ stack, format }: { stack: string; format?: string }): Promise<number> {
  const deployment = await findDeployment(stack);
  if (deployment.probeFromTask && !['anthropic', 'none'].includes(deployment.model.provider)) {
    process.stderr.write('A task is started to ask the models, which takes a minute or two.\n');
  }
  const results = await examine(deployment);
  process.stdout.write(`${format === 'json' ? JSON.stringify(results, null, 2) : asText(deployment.name, results)}\n`);
  return statusOf(results);
}
