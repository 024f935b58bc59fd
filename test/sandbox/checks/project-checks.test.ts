import { expect, test } from 'vitest';
import { Config } from '../../../lib/config/schema.ts';
import { runProjectChecks } from '../../../lib/sandbox/checks/project-checks.ts';
import { changeOf } from '../../support/change.ts';
import { never, sandboxFor } from '../../support/sandbox.ts';

const settingsOf = (sandbox) => Config.parse({ sandbox }).sandbox;

test('a test that the change breaks is reported with its place, and one that was broken before is not', async () => {
  const tests = `const { test } = require('node:test'), { equal } = require('node:assert');
test('was broken', () => equal(1, 2));
test('adds', () => equal(require('./sum.js')(2, 3), 5));\n`;
  const before = {
    'package.json': '{"scripts":{"test":"node --test"}}',
    'sum.js': 'module.exports = (a, b) => a + b;\n',
    'sum.test.js': tests,
  };
  const change = await changeOf(before, { 'sum.js': 'module.exports = (a, b) => a - b;\n' });
  const { failures, ran, notices } = await runProjectChecks(change, settingsOf({}), await sandboxFor(change), never);
  expect({ ran, notices }).toEqual({ ran: ['node --test ./sum.test.js'], notices: [] });
  expect(failures).toMatchObject([{ kind: 'tests', places: [{ path: 'sum.test.js', line: 3 }] }]);
  expect(failures[0].output).toContain('-1 == 5');
  expect(failures[0].output).not.toContain('was broken');
});

test('a command that hangs leaves time for the next', async () => {
  const change = await changeOf({}, { 'a.js': '1\n' });
  const settings = settingsOf({ commands: ['sleep 100', 'true'], checkSeconds: 4 });
  expect(await runProjectChecks(change, settings, await sandboxFor(change), never)).toEqual({
    failures: [],
    ran: ['true'],
    notices: ['`sleep 100` was cut off by the limit on time.'],
  });
});

const PASS = { exitCode: 0, output: '' };
const fail = (output, more = {}) => ({ exitCode: 1, output, ...more });
const BROKEN = fail('a.js:1: error: broken');

test('only a failure that is new, comes again and is the fault of the code is reported', async () => {
  const change = await changeOf({}, { 'a.js': '1\n' });
  /** The answers are those of the head, the base and the head again. */
  const outcome = async (...answers) => {
    const sandbox = { run: async () => answers.shift() ?? Promise.reject(new Error('It is gone.')) };
    const { failures, ran, notices } = await runProjectChecks(change, settingsOf({ commands: ['x'] }), sandbox, never);
    // A command that is listed and has no failure counts as passed, which would mark an earlier failure as fixed.
    expect(ran).toEqual(notices.length > 0 ? [] : ['x']);
    return [...failures.map(({ output }) => output), ...notices].join();
  };
  expect(await outcome(PASS)).toBe('');
  expect(await outcome(BROKEN, PASS, BROKEN)).toBe(BROKEN.output);
  expect(await outcome(BROKEN, PASS, PASS)).toContain('is flaky');
  expect(await outcome(BROKEN, BROKEN)).toContain('fails on the base too');
  expect(await outcome(BROKEN, { exitCode: null, cutOffBy: 'memory', output: '' })).toContain('could not be compared');
  expect(await outcome({ exitCode: 127, output: '' })).toContain('not installed');
  expect(await outcome(fail('Cannot find module x', { incomplete: true }))).toContain('not every dependency');
  const offline = fail('Error: getaddrinfo ENOTFOUND example.com');
  expect(await outcome(offline, PASS, offline)).toContain('for want of the network');
  expect(await outcome()).toBe('`x` could not be run: It is gone.');

  const off = settingsOf({ checks: false, commands: ['x'] });
  expect(await runProjectChecks(change, off, {}, never)).toEqual({ failures: [], ran: [], notices: [] });
});

test("among many failing tests, a traceback is kept before the runner's list of names", async () => {
  const change = await changeOf({}, { 'a.py': '1\n' });
  const names = Array.from({ length: 200 }, (_, at) => `FAILED test_a.py::test_${at} - TypeError`);
  const failing = fail(['____ test_0 ____', 'a.py:1: in add', 'E   TypeError', ...names].join('\n'));
  const sandbox = { run: async ({ revision }) => (revision === 'base' ? PASS : failing) };
  const { failures } = await runProjectChecks(change, settingsOf({ commands: ['x'] }), sandbox, never);
  expect(failures).toMatchObject([{ places: [{ path: 'a.py', line: 1 }] }]);
});
