import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { BUG } from '../support/review.ts';
import { needsSandbox } from '../support/sandbox.ts';
import { runStep } from './step.ts';
import { buggyPull } from './workflow.ts';

it('posts the review, fills every output of a review and the job summary, and fails at the gate of the base branch', async () => {
  const world = await buggyPull({ files: { '.github/assay.yml': 'gate: major\n' } });
  const { status, outputs, summary, log } = await runStep(world, { inputs: { 'max-cost': '$2', timeout: '300' } });
  expect(status).toBe(1);
  expect(outputs).toMatchObject({ status: 'complete', findings: '1', questions: '0', posted: 'true' });
  expect(Object.keys(outputs).filter((name) => !outputs[name])).toEqual(['result']);
  expect(JSON.parse(readFileSync(outputs.report, 'utf8')).findings).toMatchObject([{ title: BUG.title }]);
  expect(JSON.parse(readFileSync(outputs.sarif, 'utf8')).runs[0].results).toHaveLength(1);
  expect(summary).toContain(BUG.title);
  expect(world.pull.threads).toHaveLength(1);
  expect(log).toMatch(/^::stop-commands::(\S+)\n.+\n::\1::\n::error title=Assay::1 major finding\.\n$/s);
  expect(log + summary).not.toContain(world.env.GITHUB_TOKEN);
});

it("runs the project's checks only if the input sandbox is on and the author has write access", async () => {
  needsSandbox();
  const assayYml = `triggers:\n  outsiders: true\nsandbox:\n  commands: ${JSON.stringify([`grep -qF '${BUG.fix}' ${BUG.path}`])}\n`;
  async function reportOf(sandbox, pullOptions) {
    const world = await buggyPull({ files: { '.github/assay.yml': assayYml }, script: {}, ...pullOptions });
    const { outputs } = await runStep(world, { inputs: { sandbox } });
    return JSON.parse(readFileSync(outputs.report, 'utf8'));
  }
  expect((await reportOf('true')).findings).toMatchObject([{ proof: { reproduced: true } }]);
  expect((await reportOf(undefined)).findings).toEqual([]);
  expect(await reportOf('true', { author: 'stranger', fork: true })).toMatchObject({
    findings: [],
    notices: ['No code was run. The author has no write access.'],
  });
});

it('gives a read-only token the job summary and a clear notice', { tags: 'slow' }, async () => {
  const world = await buggyPull();
  const inputs = { 'github-token': world.repo.actionsToken('read-only'), 'pull-request': '#1' };
  const { status, outputs, summary, log } = await runStep(world, { inputs, name: 'workflow_dispatch', event: {} });
  expect([status, outputs.posted, outputs.findings]).toEqual([0, 'false', '1']);
  expect(summary).toMatch(/^> \[!IMPORTANT\]\n> The review was not posted.*pull-requests: write/);
  expect(summary).toContain(BUG.body);
  expect(log).toContain('::warning title=Assay::The review was not posted');
});

it('spends nothing on an outsider until a maintainer asks, and lets no gate pass meanwhile', {
  tags: 'slow',
}, async () => {
  const world = await buggyPull({ fork: true, author: 'stranger' });
  const { pull, model } = world;
  const inputs = { 'fail-on': 'critical', 'pull-request': '1' };
  expect(await runStep(world, { inputs, name: 'pull_request_target' })).toMatchObject({
    status: 3,
    outputs: { status: 'skipped' },
  });
  const keyless = await runStep(world, { inputs: { ...inputs, 'anthropic-api-key': '', post: 'false' } });
  expect(keyless).toMatchObject({ status: 3, summary: expect.stringContaining('No model ran') });

  const ask = async (login) => {
    world.hub.advance(1);
    const { nodeId, body, reactions } = await pull.comment('/Review security', login);
    const event = {
      action: 'created',
      issue: { number: 1, pull_request: {} },
      comment: { node_id: nodeId, body, user: { login } },
    };
    return { ...(await runStep(world, { inputs, name: 'issue_comment', event, actor: login })), reactions };
  };
  expect(await ask('stranger')).toMatchObject({ status: 0, outputs: { status: 'skipped' }, reactions: [] });
  expect(model.asked()).toEqual([]);
  expect(await ask('maintainer')).toMatchObject({
    outputs: { findings: '1', posted: 'true' },
    reactions: [{ content: 'EYES' }],
  });
});

it('skips a draft, and fails in plain words without a key or when the model does', { tags: 'slow' }, async () => {
  const world = await buggyPull({ draft: true, script: { file: () => ({ status: 401 }) } });
  expect(await runStep(world)).toMatchObject({ status: 0, summary: expect.stringContaining('It is a draft') });
  await world.pull.markReady();
  const keyless = await runStep(world, { inputs: { 'anthropic-api-key': '' } });
  expect(keyless).toMatchObject({
    status: 2,
    outputs: { status: 'failed' },
    log: expect.stringContaining('ANTHROPIC_API_KEY is not set'),
  });
  expect(await runStep(world)).toMatchObject({ status: 3, summary: expect.stringContaining('[!WARNING]') });
  expect(world.pull.comments[0].body).toContain('[!WARNING]');
});

it('refuses a mistaken input before it reads anything', async () => {
  const step = { env: {}, pull: { number: 1, author: 'author' } };
  const { status, log } = await runStep(step, { inputs: { 'fail-on': 'majr', 'github-token': '' } });
  expect([status, log]).toEqual([2, expect.stringMatching(/fail-on.*majr.*critical, major, minor, off/)]);
});
