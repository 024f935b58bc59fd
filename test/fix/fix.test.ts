import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Config } from '../../lib/config/schema.ts';
import { docsWish } from '../../lib/fix/docs.ts';
import { proposeFix } from '../../lib/fix/fix.ts';
import { commitMessage, fixComment } from '../../lib/fix/render.ts';
import { assay } from '../support/command.ts';
import { finding, idsIn, quoteOf, scriptedModel } from '../support/model.ts';
import { BUG, branch, engineFor, meanWith } from '../support/review.ts';
import { sandboxFor } from '../support/sandbox.ts';

const meanIs = (values, mean) =>
  `node --input-type=module -e "import { mean } from './src/mean.js'; process.exit(mean([${values}]) === ${mean} ? 0 : 1)"`;
const writes =
  (line, reproduction = null, old = BUG.code) =>
  ({ prompt }) => ({
    edits: [{ path: BUG.path, old, new: line }],
    mended: idsIn(prompt).map((id) => ({ id, reproduction })),
    title: 'Divide by the count',
    explanation: 'The sum is now divided by the number of values.',
  });
const FIXING = { ...finding([BUG]), fix: writes(BUG.fix) };
const statuses = ({ checks }) => checks.map(({ name, status }) => `${name} ${status}`);

async function reviewed() {
  const repo = branch({ 'package.json': '{ "type": "module" }', 'README.md': 'It adds.\n' });
  const { report } = await repo.push({ [BUG.path]: meanWith(BUG.code) });
  async function fix(script, wish, commands) {
    const change = await repo.change();
    const sandbox = commands && sandboxFor(change);
    const options = { previous: report, config: { sandbox: { commands } }, host: { sandbox } };
    const { request, host, asked } = await engineFor(change, { ...FIXING, ...script }, options);
    const result = await proposeFix(request, host, wish);
    return { ...result, prompts: (name) => asked().flatMap(({ pass, prompt }) => (pass === name ? [prompt] : [])) };
  }
  return { ...repo, report, fix };
}

test('without a sandbox a patch is rechecked and reviewed, and says that nothing ran', async () => {
  const result = await (await reviewed()).fix();
  expect(result).toMatchObject({ status: 'ready', findings: [{ outcome: 'patched' }] });
  expect(result.patch.files).toEqual([{ path: BUG.path, text: meanWith(BUG.fix), executable: false }]);
  expect(statuses(result)).toEqual(['reproduction not-run', 'tests not-run', 'recheck passed', 'review passed']);
  expect(result.prompts('recheck')[0]).not.toContain('The sum is now divided');
  expect(fixComment(result, { key: '1', showPatch: true })).toContain(`\`\`\`diff\n${result.patch.diff}\`\`\``);
});

test('in a sandbox the reproduction must fail before and pass after, and the tests must still pass', async () => {
  const { fix } = await reviewed();
  const tests = [meanIs('0, 0', 0)];
  const second = (first) => (asked) => (asked.prompt.includes('<earlier_try>') ? writes(BUG.fix) : first)(asked);

  const mended = await fix({ fix: second(writes('  return 0;', meanIs(4, 4))) }, {}, tests);
  expect(mended.prompts('fix')[1]).toContain('The script fails with the patch.');
  expect(statuses(mended)).toEqual(['reproduction passed', 'tests passed', 'recheck passed', 'review passed']);

  const breaking = await fix({ fix: writes('  return 4;', meanIs(4, 4)) }, {}, tests);
  expect(breaking).toMatchObject({ status: 'rejected', findings: [{ outcome: 'left' }] });
  expect(statuses(breaking)).toEqual(['reproduction passed', 'tests failed', 'recheck not-run', 'review not-run']);

  const empty = await fix({ fix: writes(BUG.fix, 'true') }, {}, ['false']);
  expect(statuses(empty).slice(0, 2)).toEqual(['reproduction failed', 'tests not-run']);
});

test('no patch is ready unless the recheck and the review both pass', async () => {
  const { fix } = await reviewed();
  const worse = {
    path: BUG.path,
    code: BUG.fix,
    title: 'An empty list gives NaN',
    body: 'Zero is divided by zero here.',
  };
  const { file, verify } = finding([worse]);
  const cases = [
    [{ recheck: () => ({ explanation: 'It is still there.' }) }, 'rejected', 'recheck failed'],
    [{ file, verify }, 'rejected', 'review failed'],
    [{ recheck: () => ({ text: 'No.' }) }, 'incomplete', 'recheck unfinished'],
    [{ file: () => ({ text: 'No.' }) }, 'incomplete', 'review unfinished'],
  ];
  for (const [script, status, check] of cases) {
    const result = await fix(script);
    expect([result.status, statuses(result)]).toEqual([status, expect.arrayContaining([check])]);
  }
  expect(await fix({ fix: () => ({ text: 'No.' }) })).toMatchObject({ status: 'incomplete', checks: [] });
  expect(await fix({ fix: () => ({ nothingToDo: true }) })).toMatchObject({ status: 'declined' });
});

test('a finding that someone has fixed is not fixed again, and a try after CI failed must keep it fixed', async () => {
  const { fix, commit, report } = await reviewed();
  commit({ [BUG.path]: meanWith(BUG.fix) });
  const again = await fix();
  expect(again).toMatchObject({ status: 'nothing-to-do', findings: [{ outcome: 'already-fixed' }] });
  expect(again.prompts('fix')).toEqual([]);

  const failedChecks = [{ name: 'unit', summary: 'expected Infinity', annotations: [], preExisting: false }];
  const wish = { findings: [report.findings[0].id], failedChecks };
  const undone = await fix({ fix: writes(BUG.code, null, BUG.fix) }, wish);
  expect(undone.prompts('fix')[0]).toContain('> expected Infinity');
  expect([undone.status, statuses(undone)]).toEqual(['rejected', expect.arrayContaining(['recheck failed'])]);
});

test('keeping docs in step edits only the docs', async () => {
  const config = Config.parse({ fix: { docs: [{ when: ['src/'], update: ['README.md'], commit: true }] } });
  expect(docsWish(config, ['test/a.js'])).toBeUndefined();
  const { wish, commit } = docsWish(config, [BUG.path]);
  expect(commit).toBe(false);
  const { fix } = await reviewed();
  expect(await fix({}, wish)).toMatchObject({ status: 'rejected', explanation: expect.stringContaining('not among') });
  const edits = [{ path: 'README.md', old: 'adds', new: 'averages' }];
  expect(await fix({ fix: () => ({ edits }) }, wish)).toMatchObject({ status: 'ready', findings: [] });
});

test("the model's words cannot make a commit skip its checks or close an issue", () => {
  const patch = { title: 'Fixes #1 [skip ci]' };
  expect(commitMessage({ patch, explanation: 'skip-checks: true', findings: [], checks: [] })).toEqual({
    headline: 'Fixes `#1` (skip ci)',
    body: 'skip-checks, true',
  });
});

test('assay fix prints a patch, and changes the working tree only with --apply', async () => {
  const { dir, write, report } = await reviewed();
  const { env } = await scriptedModel(FIXING);
  const run = (...args) => assay(['fix', ...args], { env, cwd: dir });
  const text = () => readFileSync(join(dir, BUG.path), 'utf8');
  write({ [BUG.path]: meanWith(BUG.code, '// Not committed.\n') });

  const printed = await run();
  expect(printed).toMatchObject({ status: 0, stdout: expect.stringContaining(`\n-${BUG.code}\n+${BUG.fix}\n`) });
  expect(printed.stderr).toContain('Reproduction: no result. There was no sandbox.');
  expect(text()).toContain(BUG.code);

  write({ 'last.json': JSON.stringify(report) });
  expect(await run('--report', 'last.json', '--finding', 'abc')).toMatchObject({ status: 2, stdout: '' });
  const stubborn = await scriptedModel({ ...FIXING, recheck: () => ({ evidence: [quoteOf(BUG.path, BUG.fix)] }) });
  const args = ['--report', 'last.json', '--finding', report.findings[0].id, '--apply'];
  expect(await assay(['fix', ...args], { env: stubborn.env, cwd: dir })).toMatchObject({ status: 1, stdout: '' });
  expect(text()).toContain(BUG.code);
  expect((await run(...args)).status).toBe(0);
  expect(text()).toBe(meanWith(BUG.fix, '// Not committed.\n'));
});

test('a defect that the recheck comes across is passed on', async () => {
  const noticed = [{ ...BUG, code: BUG.fix, line: 3, title: 'An empty list gives NaN', severity: 'major' }];
  const result = await (await reviewed()).fix({ recheck: (asked) => ({ ...FIXING.recheck(asked), noticed }) });
  expect(fixComment(result, { key: '1' })).toContain('An empty list gives NaN');
});
