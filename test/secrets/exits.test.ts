import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { runTask } from '../../lib/pipeline/task/task.ts';
import { openBucket } from '../../lib/store/bucket.ts';
import { useDeployment } from '../e2e/world.ts';
import { assay } from '../support/command.ts';
import { claimOf, quoteOf, scriptedModel, standIn } from '../support/model.ts';
import { createRepository } from '../support/repository.ts';
import { ALL_SECRETS, LINES, leaksIn, VENDOR_TOKENS } from './made-up.ts';

const lines = ALL_SECRETS.split(/(?<=\n)/);
const cell = { cell_type: 'code', source: lines, outputs: [{ output_type: 'stream', name: 'stdout', text: lines }] };
/** A line of over 2,000 characters is cut before it is shown, here in the middle of a token. */
const CUT_SHORT = VENDOR_TOKENS.slice(3, 12).map((token) => `${'word '.repeat(400).slice(0, 1974)} ${token}\n`);
const CODE = 'export const total = price * count;';

const BASE = { 'REVIEW.md': ALL_SECRETS, 'kept.txt': ALL_SECRETS, 'gone.txt': `Old\n${ALL_SECRETS}` };
const CHANGE = {
  'gone.txt': 'Old\n',
  'settings.py': `${lines.map((line) => `# TODO ${line}`).join('')}def connect():\n    return """\n${ALL_SECRETS}"""\n`,
  'study.ipynb': JSON.stringify({ cells: [cell], metadata: {}, nbformat: 4 }, null, 1),
  'wide.txt': `${'short\n'.repeat(200)}${CUT_SHORT.join('')}`,
  'total.js': `${CODE}\n`,
};
const TOOLS = [
  ...['kept.txt', 'study.ipynb', 'wide.txt'].map((path) => ({ name: 'read_file', input: { path } })),
  { name: 'read_file', input: { path: 'gone.txt', revision: 'base' } },
  { name: 'show_diff', input: { path: 'settings.py' } },
  { name: 'search', input: { pattern: '.', regex: true, path: 'kept.txt' } },
  { name: 'find_symbol', input: { name: 'connect' } },
  { name: 'history', input: { path: 'kept.txt' } },
];
const title = `The total is wrong ${LINES[0].line}`;
const evidence = [quoteOf('total.js', CODE)];

/** A model that uses every tool, and then writes out every secret as if it had seen them. */
const SCRIPT = {
  'cross-file': ({ turn }) =>
    turn === 1
      ? { tools: TOOLS }
      : { summary: ALL_SECRETS, findings: [claimOf({ path: 'total.js', code: CODE, title, body: ALL_SECRETS })] },
  verify: () => ({ verdict: 'confirmed', explanation: ALL_SECRETS, evidence }),
};

/** All that was sent but the model's own words. */
const toldTo = ({ requests }) =>
  requests.map(({ body }) => [body.system, body.messages.filter(({ role }) => role === 'user')]);

function branch() {
  const repo = createRepository(BASE);
  repo.commit({ 'kept.txt': `${ALL_SECRETS}\n` }, ALL_SECRETS);
  repo.git('switch', '--quiet', '--create', 'topic');
  repo.commit(CHANGE, ALL_SECRETS);
  return repo;
}

describe('no secret of any format gets out of', () => {
  test.each(['text', 'json', 'markdown', 'sarif', 'html'])(
    'a review as %s, its prompts or its tools',
    async (format) => {
      const { env, server, asked } = await scriptedModel(SCRIPT);
      const { stdout, stderr } = await assay(['review', '--format', format], { env, cwd: branch().dir });
      const heard = asked().find(({ pass, turn }) => pass === 'cross-file' && turn === 2).heard;
      expect(heard.slice(0, TOOLS.length).filter((result) => !result.includes('[secret]'))).toEqual([]);
      expect(stdout).toContain('The total is wrong');
      expect.soft(leaksIn(toldTo(server))).toEqual([]);
      expect.soft(leaksIn(stdout)).toEqual([]);
      expect.soft(leaksIn(stderr)).toEqual([]);
    },
  );

  test('a debt report or its prompts', async () => {
    const { env, server } = await standIn(() => ({ json: { items: [], resolved: [] } }));
    const { stdout, stderr } = await assay(['debt', '--format', 'json'], { env, cwd: branch().dir });
    expect(JSON.stringify(server.requests)).toContain('def connect');
    expect(JSON.parse(stdout).todos.oldest).not.toEqual([]);
    expect(leaksIn([toldTo(server), stdout, stderr])).toEqual([]);
  });

  test("the command's errors", async () => {
    const { status, stderr } = await assay(['review', '--no-model', '--base', VENDOR_TOKENS[0]], { cwd: branch().dir });
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining('[redacted]') });
  });
});

test("a task's crash is recorded without the account that AWS names", async () => {
  const written = [];
  const denial = new Error('User: arn:aws:sts::111122223333:assumed-role/Reviewer/a1 is not authorized');
  const document = (key) => ({
    read: async () => (key.includes('brief') ? { pull: {}, target: {} } : Promise.reject(denial)),
    write: async (value) => written.push(value),
  });
  const task = { bucket: { document }, stopped: new AbortController().signal };
  await expect(runTask(task, { run: 'a', task: 'b', token: '', maxCostUsd: 1, seconds: 60 })).rejects.toBe(denial);
  expect(written[0].crash).toBe('User: [ARN] is not authorized');
});

describe('a deployment', () => {
  const world = useDeployment();
  const posted = ({ comments, reviews, threads, checks }) =>
    [comments, reviews, threads.flatMap((thread) => thread.comments), checks()]
      .flat()
      .map(({ body, title, summary }) => [body, title, summary]);

  test('lets no secret into a prompt, a comment, a check, a transcript or a log', async () => {
    world.script = SCRIPT;
    const { pull } = await world.open(BASE, CHANGE, { title: LINES[0].line, body: ALL_SECRETS });
    const bucket = openBucket(world.aws.outputs.Bucket, world.aws.clientConfig);
    const keys = await bucket.keys('transcripts/');
    const transcripts = await Promise.all(keys.map((key) => bucket.document(key, z.looseObject({})).read()));
    for (const output of [posted(pull), transcripts]) expect(JSON.stringify(output)).toContain('The total is wrong');
    expect.soft(leaksIn(toldTo(world.anthropic))).toEqual([]);
    expect.soft(leaksIn(posted(pull))).toEqual([]);
    expect.soft(leaksIn(transcripts)).toEqual([]);
    expect.soft(leaksIn([world.aws.logs, world.aws.executions])).toEqual([]);
  });
});
