import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { answerSchema } from '../../lib/ask/answer-schema.ts';
import { askRepository } from '../../lib/ask/ask.ts';
import { changeOf } from '../support/change.ts';
import { assay, COMMAND } from '../support/command.ts';
import { quoteOf, scriptedModel } from '../support/model.ts';
import { createRepository } from '../support/repository.ts';
import { engineFor } from '../support/review.ts';

const FLAG = 'export const OLD_CART = false;';
const FILES = { 'flags.js': `${FLAG}\n`, 'ci.log': 'Running\nError: OLD_CART is false\n' };
const [WEEKLY, CI, DEPLOY] = [...readFileSync('docs/ask.md', 'utf8').matchAll(/```sh\n(.*?)```/gs)].map(
  ([, text]) => text,
);

/** Runs a recipe of the manual as it is written. */
async function recipe(text, ask, variables = {}) {
  const { env } = await scriptedModel({ ask });
  const options = { cwd: createRepository(FILES).dir, env: { ...process.env, ...env, ...variables } };
  const script = `assay() { "${process.execPath}" "${COMMAND}" "$@"; }\n${text}`;
  return new Promise((resolve) =>
    execFile('bash', ['-c', script], options, (error, stdout) => resolve({ status: error?.code ?? 0, stdout })),
  );
}

test('with a schema the output fits it, or there is none', async () => {
  const repaired = ({ heard }) => ({
    body: 'One.',
    value: heard[0]?.includes('must be string') ? '["OLD_CART"]' : '[1]',
  });
  expect(await recipe(WEEKLY, repaired)).toEqual({ status: 0, stdout: '[\n  "OLD_CART"\n]\n' });
  expect(await recipe(WEEKLY, () => ({ body: 'One.', value: '[1]' }))).toEqual({ status: 3, stdout: '' });
});

test('a failed job is explained with quotes of the log and the code', async () => {
  const answer = {
    body: 'It is off.',
    evidence: [quoteOf('flags.js', FLAG, 9)],
    inputQuotes: ['Error: OLD_CART is false'],
  };
  expect(await recipe(CI, () => answer)).toEqual({
    status: 0,
    stdout: `It is off.\n\nflags.js:1\n    ${FLAG}\n\nThe input:\n    Error: OLD_CART is false\n`,
  });
});

test('the check after a deploy exits with 0 for yes and 1 for no', async () => {
  let status = 200;
  const server = createServer((_, response) => response.writeHead(status).end('1.0.0\n'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const site = { SITE: `http://127.0.0.1:${server.address().port}`, no_proxy: '127.0.0.1' };
  const judge = ({ prompt }) => ({ body: 'See the status.', yesOrNo: prompt.includes('200 OK') ? 'yes' : 'no' });
  expect((await recipe(DEPLOY, judge, site)).status).toBe(0);
  status = 503;
  expect((await recipe(DEPLOY, judge, site)).status).toBe(1);
});

test('what is no answer is not given as one', async () => {
  const change = await changeOf(FILES, {});
  const yes = { body: 'Yes.', yesOrNo: 'yes' };
  async function ask(answer, input = 'All is well.') {
    const { request, host } = await engineFor(change, { ask: () => ({ ...yes, ...answer }) });
    return askRepository(request, host, { question: 'Is it well?', input, check: true });
  }
  expect(await ask({})).toMatchObject({ ok: true, yes: true });
  const coloured = await ask({ inputQuotes: ['FAIL cart.test.js'] }, '\x1b[31mFAIL\x1b[0m cart.test.js');
  expect(coloured).toMatchObject({ ok: true, inputQuotes: ['FAIL cart.test.js'] });
  const faults = [{ body: ' ' }, { cannotTell: true }, { yesOrNo: 'neither' }, { inputQuotes: ['All is lost.'] }];
  for (const fault of [...faults, { evidence: [quoteOf('flags.js', 'invented();')] }])
    expect((await ask(fault)).ok).toBe(false);
  expect(await ask({}, 'a b\n'.repeat(50_001))).toEqual({
    ok: false,
    problem: expect.stringContaining('must read all'),
  });
});

test('a schema is checked in full, and a misspelt one is refused', () => {
  const dated = answerSchema({ $schema: 'http://json-schema.org/draft-07/schema#', type: 'string', format: 'date' });
  expect(['"2026-01-31"', '"soon"', '{'].map((json) => 'value' in dated.read(json))).toEqual([true, false, false]);
  expect(() => answerSchema({ requierd: ['a'] })).toThrow('requierd');
  const words = answerSchema({ type: 'string', pattern: '^(\\w+ ?)*$' });
  expect(words.read(`"${'a'.repeat(60)}!"`)).toEqual({ fault: expect.stringContaining('does not end') });
});

test('a credential in an answer is hidden, in a key as in a string', () => {
  const token = ['ghp', 'Zk3Qw8Lm2Xc7Vb5Nn1Rt6Yu9Io4Pa0Sd8Fg2'].join('_');
  const { value } = answerSchema({ type: 'array' }).read(JSON.stringify([{ [token]: [token, 1, null] }]));
  expect(value).toEqual([{ '[redacted]': ['[redacted]', 1, null] }]);
});

test('an input that is empty or never ends gives no answer, and costs nothing', async () => {
  const { dir, write } = createRepository(FILES);
  const { env, asked } = await scriptedModel({});
  write({ empty: '' });
  execFileSync('mkfifo', ['pipe'], { cwd: dir });
  const runs = ['empty', '-', 'pipe'].map((input) =>
    assay(['ask', 'Well?', '--input', input, '--timeout', input === 'empty' ? '60' : '0.5'], { env, cwd: dir }),
  );
  expect((await Promise.all(runs)).map(({ status }) => status)).toEqual([2, 3, 3]);
  expect(asked()).toEqual([]);
});
