import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startBedrock } from '../../lib/local/model-platforms/bedrock.ts';
import { assay } from '../support/command.ts';
import { finding, scriptedModel, standIn } from '../support/model.ts';
import { createRepository, scratchFolder } from '../support/repository.ts';
import { BUG, meanWith } from '../support/review.ts';
import { GATEWAY_URL, startTailnet } from '../support/tailnet.ts';

function editedTree() {
  const repo = createRepository({ [BUG.path]: meanWith(BUG.fix) });
  repo.write({ [BUG.path]: meanWith(BUG.code), 'new.sh': 'echo new\n' });
  return repo;
}

test('reviews the working tree without changing it, and builds on its own report', async () => {
  const { dir, git, base } = editedTree();
  const { env, server } = await scriptedModel(finding([BUG]));
  const state = () => [git('status', '--porcelain'), git('count-objects')];
  const before = state();
  const first = await assay(['review', '--format', 'json', '--fail-on', 'critical'], { env, cwd: dir });

  expect(first.status).toBe(0);
  expect(first.json()).toMatchObject({
    schemaVersion: 1,
    status: 'complete',
    base,
    head: null,
    files: [{ path: 'new.sh', status: 'reviewed' }, { path: BUG.path }],
    findings: [{ path: BUG.path, line: 3, side: 'RIGHT', route: 'post', evidence: [{ line: 3, quote: BUG.code }] }],
  });
  expect(first.stderr).toContain(`verify     ${BUG.title}`);
  expect(state()).toEqual(before);

  // The report lies in the working tree, and is no part of the change.
  const [previous, output] = ['report.json', 'out/review.md'].map((name) => join(dir, name));
  writeFileSync(previous, `\ufeff${first.stdout}`, 'utf16le');
  const sent = server.requests.length;
  const flags = ['--previous', previous, '--format', 'markdown', '--output', output, '--fail-on', 'major'];
  expect(await assay(['review', '--repo', dir, ...flags], { env })).toMatchObject({ status: 1, stdout: '' });
  expect(readFileSync(output, 'utf8')).toContain(BUG.title);
  expect(server.requests).toHaveLength(sent);
});

test('without a model it needs no key, runs the checks, and says that no model ran', async () => {
  const { dir, base, commit } = createRepository({ 'a.js': 'one();\n', '.github/assay.yml': 'ignore: ["docs/**"]\n' });
  const head = commit({ 'a.js': '<<<<<<< ours\none();\n=======\ntwo();\n>>>>>>> theirs\n', 'docs/a.md': 'Text\n' });
  const { status, stdout } = await assay([
    'review',
    '--repo',
    join(dir, '.git'),
    '--base',
    base,
    '--head',
    head,
    '--no-model',
  ]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/no model ran/i);
  expect(stdout).toMatch(/a\.js:1 .*\n.*conflict/i);
  expect(stdout).toMatch(/ignore.*docs\/a\.md/);
});

test.each([
  ['a 401', { status: 401 }, /API key/],
  ['a day-long Retry-After', { status: 429, retryAfter: 86_400 }, /24 hours/],
  ['a silent endpoint', { fault: 'silent' }, /time limit/],
])('%s ends with status 3 and a report that says why', { tags: 'slow' }, async (_, fault, why) => {
  const { env } = await standIn(() => fault);
  const timeout = fault.fault ? '1' : '60';
  const { status, json } = await assay(['review', '--format', 'json', '--timeout', timeout], {
    env,
    cwd: editedTree().dir,
  });
  expect(status).toBe(3);
  expect(json()).toMatchObject({ status: 'failed', files: [{ status: 'failed' }, { status: 'failed' }] });
  expect(json().problems[0]).toMatch(why);
});

test('what the bundle loads on demand works: each check, a proxy and Bedrock', async () => {
  const { dir, write } = createRepository({ 'a.yml': 'a: 1\n', 'a.py': 'a(1)\n' });
  write({
    'a.yml': 'a: b: 1\n',
    'a.py': 'a(1\n',
    'key.sh': `KEY=${['ghp', 'Zk3Qw8Lm2Xc7Vb5Nn1Rt6Yu9Io4Pa0Sd8Fg2'].join('_')}\n`,
  });
  const { server } = await scriptedModel({});
  const [tailnet, bedrock] = [await startTailnet(server), await startBedrock(server)];
  onTestFinished(() => Promise.all([tailnet.stop(), bedrock.stop()]));
  const aws = { AWS_ACCESS_KEY_ID: 'dummy', AWS_SECRET_ACCESS_KEY: 'dummy', AWS_REGION: 'us-east-1' };
  for (const env of [
    { ASSAY_PROVIDER: 'gateway', ANTHROPIC_BASE_URL: GATEWAY_URL, ASSAY_MODEL_PROXY: tailnet.proxyUrl },
    { ASSAY_PROVIDER: 'bedrock', ANTHROPIC_BEDROCK_BASE_URL: bedrock.url, ...aws },
  ]) {
    const report = (await assay(['review', '--format', 'json'], { env, cwd: dir })).json();
    expect(report).toMatchObject({ problems: [], notices: [] });
    expect(report.findings.map(({ path }) => path).sort()).toEqual(['a.py', 'a.yml', 'key.sh']);
  }
});

test('Ctrl-C gives a report of what was done', async () => {
  const verify = () => {
    running.child.kill('SIGINT');
    return { fault: 'silent' };
  };
  const { env } = await scriptedModel({ ...finding([BUG]), verify });
  const running = assay(['review', '--format', 'json'], { env, cwd: editedTree().dir });
  const { status, json } = await running;
  expect(status).toBe(3);
  expect(json()).toMatchObject({ status: 'partial', findings: [{ route: 'human' }] });
});

test('bad usage ends with status 2, names its cause, and sends nothing', async () => {
  const { dir, write } = editedTree();
  const { env, server } = await scriptedModel({});
  write({ 'unknown.yml': 'models: { file: claude-new }\n', 'not-a-report.json': '{}' });
  const cases = [
    [[], { ANTHROPIC_API_KEY: '' }, /ANTHROPIC_API_KEY is not set/],
    [[], { ASSAY_PRICES: '{' }, /ASSAY_PRICES: must be JSON/],
    [['--config', 'unknown.yml'], {}, /"claude-new" is not known/],
    [['--base', 'nowhere'], {}, /"nowhere" is not a commit/],
    [['--base', '##[error]\x1b[2J'], {}, /"##\\\[error\]\\x1b\[2J" is not a commit/],
    [['--repo', scratchFolder()], {}, /not a git repository/],
    [['--max-cost', 'lots'], {}, /--max-cost/],
    [['--previous', 'not-a-report.json'], {}, /is not a report/],
    [['--output', dir], {}, /is a folder/],
  ];
  for (const [flags, more, message] of cases) {
    const result = await assay(['review', ...flags], { env: { ...env, ...more }, cwd: dir });
    expect(result).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  }
  expect(server.requests).toEqual([]);
});
