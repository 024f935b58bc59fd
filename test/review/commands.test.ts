import { expect, test } from 'vitest';
import { stands } from '../../lib/findings/standing.ts';
import { claimOf, finding, quoteOf } from '../support/model.ts';
import { branch } from '../support/review.ts';
import { sandboxFor } from '../support/sandbox.ts';

const BUG = { path: 'sum.sh', code: 'echo $(($1 - $2))', title: 'The sum subtracts', body: 'It gives 1 for 3 and 2.' };
const PROJECT = {
  'sum.sh': 'echo $(($1 + $2))\n',
  'check.sh': '[ "$(sh sum.sh 3 2)" = 5 ] || { echo "sum.sh:1: expected 5"; exit 1; }\n',
};
const BROKEN = { 'sum.sh': `${BUG.code}\n` };

/** A branch whose reviews run `check.sh`. */
function checkedBranch(commands = ['sh check.sh']) {
  const topic = branch(PROJECT);
  const sandbox = { commands };
  return async (files, script, host = {}, context = {}) => {
    topic.commit(files);
    const options = { config: { sandbox }, host: { sandbox: sandboxFor(await topic.change(), sandbox), ...host } };
    return topic.push({ 'log.txt': `${JSON.stringify(files)}\n` }, script, { ...options, context });
  };
}

const explaining = {
  file: ({ prompt }) => ({ findings: prompt.includes(BUG.code) ? [claimOf(BUG)] : [] }),
  verify: ({ prompt }) => ({
    verdict: 'confirmed',
    evidence: [quoteOf(BUG.path, BUG.code)],
    explains: [/<failing_commands>\s*<\w+ id="([^"]+)"/.exec(prompt)?.[1] ?? ''],
  }),
};

test('a failure that no finding explains is posted once, and is fixed when the command passes again', async () => {
  const push = checkedBranch();
  const first = await push(BROKEN, finding([]));
  expect(first.findings).toMatchObject([
    { route: 'post', severity: 'major', path: 'sum.sh', line: 1, command: 'sh check.sh', state: 'new' },
  ]);
  expect(first.asked.find(({ pass }) => pass === 'cross-file').prompt).toContain('expected 5');

  const { id } = first.findings[0];
  const second = await push({ 'other.sh': 'echo hello\n' }, finding([]));
  expect(second.findings).toMatchObject([{ id, state: 'open', route: 'post' }]);
  const third = await push({ 'sum.sh': 'echo $(($2 + $1))\n' }, finding([]));
  expect(third.findings).toMatchObject([{ id, state: 'fixed' }]);
});

test('a finding that names the cause of a failure stands for it, in later reviews too', async () => {
  const push = checkedBranch();
  const first = await push(BROKEN, explaining);
  expect(first.findings.filter(stands)).toMatchObject([{ title: BUG.title }]);
  expect(first.findings.find(({ command }) => command)).toMatchObject({ route: 'drop' });
  const second = await push({ 'other.sh': 'echo hello\n' }, explaining);
  expect(second.findings.filter(stands)).toMatchObject([{ title: BUG.title, state: 'open' }]);
});

test('a failure stands while a review cannot run the command', async () => {
  const push = checkedBranch();
  await push(BROKEN, finding([]));
  const { findings } = await push({ 'other.sh': 'echo hello\n' }, finding([]), { sandbox: undefined });
  expect(findings).toMatchObject([{ state: 'open', route: 'post' }]);
});

test('the commands run with no model too', async () => {
  const { findings } = await checkedBranch()(BROKEN, finding([]), { model: undefined });
  expect(findings).toMatchObject([{ route: 'post', command: 'sh check.sh' }]);
});

test('two commands that fail at one line are two findings, and dismissing one leaves the other', async () => {
  const commands = ['sh check.sh', 'sh ./check.sh'];
  const push = checkedBranch(commands);
  const first = await push(BROKEN, finding([]));
  expect(first.findings).toMatchObject(commands.map((command) => ({ command, route: 'post' })));
  const [one, other] = first.findings.map(({ id }) => id);
  const second = await push({ 'other.sh': 'echo hello\n' }, finding([]), {}, { dismissed: [one] });
  expect(second.findings).toMatchObject([
    { id: other, command: commands[1], state: 'open' },
    { id: one, state: 'dismissed' },
  ]);
});
