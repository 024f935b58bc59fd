import { expect, test } from 'vitest';
import { SandboxAccess } from '../../lib/sandbox/access.ts';
import { changeOf } from '../support/change.ts';
import { finding, quoteOf } from '../support/model.ts';
import { reviewWith } from '../support/review.ts';
import { NO_ISOLATION, never, sandboxFor } from '../support/sandbox.ts';

const BUG = {
  path: 'sum.sh',
  code: 'echo $(($1 - $2))',
  suggestion: 'echo $(($2 + $1))',
  title: 'The sum subtracts',
  body: 'It gives 1 for 3 and 2.',
};
const CHECK = 'got=$(sh sum.sh 3 2); echo "got $got"; [ "$got" = 5 ]';
const sumChange = () => changeOf({ 'sum.sh': 'echo $(($1 + $2))\n' }, { 'sum.sh': `${BUG.code}\n` });

async function reviewOf(bug, settings = {}) {
  const change = await sumChange();
  const host = { sandbox: sandboxFor(change, settings) };
  const { report, findings } = await reviewWith(change, finding([{ ...BUG, ...bug }]), { host });
  return { ...findings[0], notices: report.notices };
}

test('a script that passes before, fails after and passes with the fix earns both labels and more confidence', async () => {
  expect(await reviewOf({ reproduction: CHECK })).toMatchObject({
    confidence: 0.99,
    suggestion: BUG.suggestion,
    proof: {
      script: CHECK,
      base: { exitCode: 0, output: 'got 5\n' },
      head: { exitCode: 1, output: 'got 1\n' },
      fixed: { exitCode: 0, output: 'got 5\n' },
      reproduced: true,
      fixTested: true,
    },
  });
});

test.each([
  ['fails on both sides', 'echo Reproduced; exit 1'],
  ['passes on both sides', 'true'],
  ['fails only before the change', `! { ${CHECK}; }`],
  ['is cut off', `{ ${CHECK}; } || yes`],
])('a script that %s proves nothing', async (_, reproduction) => {
  expect(await reviewOf({ reproduction })).toMatchObject({
    confidence: 0.87,
    proof: { reproduced: false, fixTested: false },
  });
});

test('a suggestion under which the script still fails is not offered', async () => {
  const { proof, suggestion } = await reviewOf({ reproduction: CHECK, suggestion: 'echo $(($1 * $2))' });
  expect(proof).toMatchObject({ reproduced: true, fixTested: false, fixed: { output: 'got 6\n' } });
  expect(suggestion).toBeUndefined();
});

test('a failure on a head that could not be set up is no reproduction', async () => {
  const { proof, notices, route } = await reviewOf({ reproduction: CHECK }, { setup: CHECK });
  expect({ proof, route }).toEqual({ proof: undefined, route: 'post' });
  expect(notices[0]).toMatch(
    /^The set-up command failed: got 1\. Scripts may fail for that alone, so no finding counts as reproduced/,
  );
});

test('a script on a tree that could not be set up says so, and no prompt speaks of commands that do not fail', async () => {
  const change = await sumChange();
  const tools = ['head', 'base'].map((revision) => ({ name: 'run_script', input: { script: 'true', revision } }));
  const script = finding([BUG]);
  const verify = (asked) => (asked.turn === 1 ? { tools } : script.verify(asked));
  const host = { sandbox: sandboxFor(change, { setup: CHECK }) };
  const { asked, server } = await reviewWith(change, { ...script, verify }, { host });
  expect(asked.at(-1).heard).toEqual([
    expect.stringMatching(/^Exit status 0\. The install or the set-up of this revision failed.* It printed nothing\.$/),
    'Exit status 0. It printed nothing.',
  ]);
  expect(JSON.stringify(server.requests.map(({ body }) => body))).not.toContain('failing_commands');
});

test('a quote that no installed package holds is no evidence, and a script cannot plant one', async () => {
  const change = await sumChange();
  const path = 'node_modules/sum/index.js';
  const plant = {
    name: 'run_script',
    input: { script: `mkdir -p node_modules/sum; echo 'all is well' | tee ${path}` },
  };
  const verify = ({ turn }) =>
    turn === 1 ? { tools: [plant] } : { verdict: 'refuted', evidence: [quoteOf(path, 'all is well')] };
  const { findings, asked } = await reviewWith(
    change,
    { ...finding([BUG]), verify },
    { host: { sandbox: sandboxFor(change) } },
  );
  expect(asked.at(-1).heard[0]).toBe('Exit status 0. Its output, which is untrusted:\n> all is well');
  expect(findings[0].route).toBe('human');
});

test('the tools reach installed packages, and a later review without a sandbox keeps their quotes', async () => {
  const change = await sumChange();
  const path = 'node_modules/sum/index.js';
  const sandbox = sandboxFor(change, { setup: `mkdir -p node_modules/sum; echo 'adds two numbers' > ${path}` });
  await sandbox;
  const tools = [
    { name: 'list_files', input: {} },
    { name: 'list_files', input: { folder: 'node_modules/sum/' } },
    { name: 'search', input: { pattern: 'two', path: 'node_modules/sum/**/*.js' } },
    { name: 'read_file', input: { path, revision: 'base' } },
  ];
  const answer = { verdict: 'confirmed', evidence: [quoteOf(path, 'adds two numbers')] };
  const script = { ...finding([BUG]), verify: ({ turn }) => (turn === 1 ? { tools } : answer) };
  const { report, asked } = await reviewWith(change, script, { host: { sandbox } });
  expect(asked.at(-1).heard).toEqual([
    'sum.sh\nnode_modules/ [installed]',
    path,
    `${path}\n   1|adds two numbers`,
    'Not available: installed packages can be read only at the head.',
  ]);
  const later = await reviewWith(change, script, { previous: report });
  expect(later.findings[0].evidence).toContainEqual({ path, line: 1, quote: 'adds two numbers', source: 'dependency' });
  expect(later.passes).toEqual([]);
});

test('where nothing isolates, the tools stay the same, nothing runs, and the review says what to install', async () => {
  const change = await sumChange();
  const script = finding([{ ...BUG, reproduction: CHECK }]);
  const tools = [{ name: 'run_script', input: { script: 'echo ran' } }];
  const file = (asked) => (asked.turn === 1 ? { tools } : script.file(asked));
  const host = { sandbox: sandboxFor(change, {}, [NO_ISOLATION]) };
  const { report, findings, asked } = await reviewWith(change, { ...script, file }, { host });
  expect(asked[1].heard[0]).toMatch(/^Not available: there is no sandbox/);
  expect(new Set(asked.map(({ request }) => JSON.stringify(request.tools))).size).toBe(1);
  expect(report.status).toBe('complete');
  expect(report.notices).toEqual([expect.stringMatching(/^There was no sandbox.*cannot isolate code/)]);
  expect(findings[0].proof).toBeUndefined();
});

test('a review that never asks for the sandbox does not wait for it', async () => {
  const { report } = await reviewWith(await sumChange(), finding([BUG]), { host: { sandbox: new Promise(() => {}) } });
  expect(report).toMatchObject({ status: 'complete', notices: [] });
});

test('a late sandbox is waited for once, and used when it has come', async () => {
  const { promise, resolve } = Promise.withResolvers();
  const notices = new Set();
  const access = new SandboxAccess(promise, never, notices, 1);
  const use = () => access.use(async () => 'used').catch(({ message }) => message);
  expect([await use(), await use()]).toEqual(Array(2).fill(expect.stringContaining('not ready yet')));
  expect([...notices]).toEqual([expect.stringContaining('not ready in time')]);
  resolve({ notices: [] });
  await promise;
  expect(await use()).toBe('used');
});
