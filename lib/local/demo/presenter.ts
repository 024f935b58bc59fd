import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { styleText } from 'node:util';
import { UsageError } from '../../cli/exit.ts';
import { modelOptionsFromEnvironment } from '../../cli/io/model.ts';
import { visible } from '../../report/plain-text.ts';
import type { AwsEvent } from '../aws/types.ts';
import { type Deployment, type DeploymentOptions, startDeployment } from '../deployment.ts';

export const say = (line: string): void => void process.stderr.write(`${line}\n`);

/** Prints something that was posted, without its markers. */
export function show(title: string, body: string): void {
  const rows = visible(body.replace(/<!-- assay.*?-->/g, '').trim()).split('\n');
  const quoted = rows.map((row) => `${styleText('dim', '│')} ${row}`.trimEnd());
  console.log(['', styleText('bold', visible(title)), ...quoted].join('\n'));
}

export async function scratchFolder(cleanup: AsyncDisposableStack): Promise<string> {
  const dir = await mkdtemp(join(tmpdir(), 'assay-sample-'));
  cleanup.defer(() => rm(dir, { recursive: true, force: true }));
  return dir;
}

/** Claude, as the environment names it. */
export function liveModel(): { url: string; apiKey: string } {
  if (!process.env.ANTHROPIC_API_KEY?.trim()) throw new UsageError('--live needs ANTHROPIC_API_KEY.');
  const { access } = modelOptionsFromEnvironment([]);
  if (access.provider !== 'anthropic') throw new UsageError('--live uses the Anthropic API. Unset ASSAY_PROVIDER.');
  return { url: (access.baseUrl ?? 'https://api.anthropic.com').replace(/\/+$/, ''), apiKey: access.apiKey };
}

/** A local deployment that shows each state as it is entered, and is stopped with `cleanup` or by Ctrl-C. */
export async function startShown(cleanup: AsyncDisposableStack, options: DeploymentOptions): Promise<Deployment> {
  say('Synthesizing the stack, and starting it against stand-ins for AWS and GitHub…');
  let startedAt = Date.now();
  const note = (text: string) => say(`${((Date.now() - startedAt) / 1000).toFixed(1).padStart(6)} s  ${text}`);
  const onEvent = (event: AwsEvent) => {
    if (event.type === 'state-entered') note(event.state);
    if (event.type === 'state-failed') note(`${event.state} failed: ${event.error}`);
    if (event.type === 'task-started') note(`  a task starts: ${event.task.container}`);
    const pass = event.type === 'log' && /"message":"(Pass [^"]*)"/.exec(event.line)?.[1];
    if (pass) note(`  ${pass}`);
  };
  const deployment = await startDeployment({ ...options, aws: { ...options.aws, onEvent } });
  cleanup.defer(() => deployment.stop());
  process.once('SIGINT', () => void cleanup.disposeAsync().finally(() => process.exit(130)));
  startedAt = Date.now();
  return deployment;
}
