import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'yaml';
import { scratchFolder } from '../support/repository.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const ACTION = parse(readFileSync(join(ROOT, 'action.yml'), 'utf8'));
const STEP = ACTION.runs.steps.find(({ id }) => id === 'review');

/** Runs the review step of action.yml as a runner would, and reads the outputs that the file declares. */
export async function runStep({ env, pull }, { inputs = {}, name = 'pull_request', event, actor = pull.author } = {}) {
  const folder = scratchFolder();
  const [eventPath, output, summary] = ['event.json', 'output', 'summary'].map((file) => join(folder, file));
  for (const file of [output, summary]) writeFileSync(file, '');
  writeFileSync(eventPath, JSON.stringify(event ?? { action: 'opened', pull_request: { number: pull.number } }));
  const given = { 'anthropic-api-key': env.ANTHROPIC_API_KEY, 'github-token': env.GITHUB_TOKEN, ...inputs };
  const input = (_, key) => given[key] ?? ACTION.inputs[key].default ?? '';
  const variables = {
    ...process.env,
    GITHUB_REPOSITORY: 'acme/shop',
    ...env,
    ...Object.fromEntries(
      Object.entries(STEP.env).map(([key, value]) => [key, value.replace(/\$\{\{ inputs\.(\S+) }}/, input)]),
    ),
    GITHUB_ACTION_PATH: ROOT,
    GITHUB_EVENT_NAME: name,
    GITHUB_EVENT_PATH: eventPath,
    GITHUB_TRIGGERING_ACTOR: actor,
    GITHUB_OUTPUT: output,
    GITHUB_STEP_SUMMARY: summary,
    RUNNER_TEMP: folder,
  };
  const { status, log } = await new Promise((resolve) => {
    const args = ['--noprofile', '--norc', '-eo', 'pipefail', '-c', STEP.run];
    const child = execFile('bash', args, { env: variables, cwd: folder }, (_, log) =>
      resolve({ status: child.exitCode, log }),
    );
  });
  const blocks = readFileSync(output, 'utf8').matchAll(/^(.+)<<(.+)\n([\s\S]*?)\n\2$/gm);
  const written = new Map([...blocks].map(([, key, , value]) => [key, value]));
  const outputs = Object.entries(ACTION.outputs).map(([key, { value }]) => [
    key,
    written.get(/review\.outputs\.(\S+)/.exec(value)[1]),
  ]);
  return { status, log, outputs: Object.fromEntries(outputs), summary: readFileSync(summary, 'utf8') };
}
