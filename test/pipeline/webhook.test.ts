import { createHmac } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Settings } from '../../lib/pipeline/settings.ts';
import { Trigger } from '../../lib/pipeline/trigger.ts';
import { receive } from '../../lib/pipeline/webhook/receive.ts';

const SECRET = 'a webhook secret';
const EXAMPLES = JSON.parse(readFileSync('node_modules/@octokit/webhooks-examples/api.github.com/index.json', 'utf8'));

function example(event, action, changes = {}) {
  const found = EXAMPLES.find(({ name }) => name === event).examples.find((one) => one.action === action);
  return { ...structuredClone(found), installation: { id: 7 }, ...changes };
}

/** A receiver that takes each name once, as Step Functions does. */
function receiver(props = {}, secret = SECRET) {
  const runs = new Map();
  const start = async (run, trigger) => !runs.has(run) && Boolean(runs.set(run, Trigger.parse(trigger)));
  const deliver = (event, payload, headers = {}) => {
    const body = Buffer.from(typeof payload === 'string' ? payload : JSON.stringify(payload));
    const signature = `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;
    const all = { 'x-github-event': event, 'x-hub-signature-256': signature, ...headers };
    return receive({ headers: all, body }, { settings: Settings.parse(props), secret: async () => secret, start });
  };
  return { runs, deliver, status: async (...args) => (await deliver(...args)).status };
}

test('every published example payload is accepted, and only those that concern Assay start a run', async () => {
  const { runs, deliver } = receiver();
  const starters = new Set();
  for (const { name, examples } of EXAMPLES) {
    for (const payload of examples.flatMap((one) => [one, { installation: { id: 7 }, ...one }])) {
      const { status, message } = await deliver(name, payload);
      expect([200, 202], `${name}.${payload.action}: ${message}`).toContain(status);
      if (status === 202) starters.add(`${name}.${payload.action}`);
    }
  }
  const actions = ['opened', 'reopened', 'synchronize', 'ready_for_review', 'labeled', 'unlabeled', 'closed'];
  const others = ['check_suite.rerequested', 'issues.opened', 'merge_group.checks_requested'];
  expect([...starters].sort()).toEqual([...actions.map((action) => `pull_request.${action}`), ...others].sort());
  for (const run of runs.keys()) expect(run).toMatch(/^[\w-]{1,80}$/);
});

test.for([
  ['no signature', undefined],
  ['a short signature', 'sha256=00'],
  ['the signature of another body', `sha256=${createHmac('sha256', SECRET).update('{}').digest('hex')}`],
])('%s is refused before the body is read', async ([, signature]) => {
  expect(await receiver().status('pull_request', 'not JSON', { 'x-hub-signature-256': signature })).toBe(401);
});

test('an empty secret signs nothing', async () => {
  expect(await receiver({}, '').status('pull_request', example('pull_request', 'opened'))).toBe(401);
});

test.for(['', 'null', '[]', '{"action": "opened"}'])('the body %j is malformed', async (body) => {
  expect(await receiver().status('pull_request', body)).toBe(400);
});

test('a form-encoded delivery is read too', async () => {
  const body = new URLSearchParams({ payload: JSON.stringify(example('pull_request', 'opened')) }).toString();
  expect(await receiver().status('pull_request', body, { 'content-type': 'application/x-www-form-urlencoded' })).toBe(
    202,
  );
});

test('only a push waits to settle, and only a change of base among edits starts a run', async () => {
  const { runs, status } = receiver();
  const edited = (changes) => example('pull_request', 'opened', { action: 'edited', changes });
  expect(await status('pull_request', edited({ title: { from: 'Old' } }))).toBe(200);
  await status('pull_request', edited({ base: { ref: { from: 'next' } } }));
  await status('pull_request', example('pull_request', 'synchronize'));
  expect([...runs.values()].map(({ settleSeconds }) => settleSeconds)).toEqual([0, 10]);
});

test('an owner that is not allowed starts nothing', async () => {
  const opened = example('pull_request', 'opened');
  expect(await receiver({ allowedOwners: ['acme'] }).status('pull_request', opened)).toBe(200);
  expect(await receiver({ allowedOwners: ['CODERTOCAT'] }).status('pull_request', opened)).toBe(202);
});

test('a command starts one run however it is delivered, and none from a bot or on an issue', async () => {
  const { status } = receiver({ command: '@assay' });
  const payload = example('issue_comment', 'created');
  payload.comment.body = '@assay full';
  expect(await status('issue_comment', payload)).toBe(200);
  payload.issue.pull_request = {};
  const byBot = { ...payload, comment: { ...payload.comment, user: { login: 'other[bot]', type: 'Bot' } } };
  expect(await status('issue_comment', byBot)).toBe(200);
  expect(await status('issue_comment', payload, { 'x-github-delivery': 'one' })).toBe(202);
  expect(await status('issue_comment', payload, { 'x-github-delivery': 'two' })).toBe(200);
});

test('the bundle is under 1 MB, and no function carries the engine', () => {
  expect(statSync('dist/lambdas/webhook/index.mjs').size).toBeLessThan(1_000_000);
  for (const name of ['admit', 'context', 'grant', 'progress', 'aggregate', 'route', 'finish', 'respond', 'recover']) {
    expect(/tree-sitter|anthropic-version/.test(readFileSync(`dist/lambdas/${name}/index.mjs`, 'utf8')), name).toBe(
      false,
    );
  }
});
