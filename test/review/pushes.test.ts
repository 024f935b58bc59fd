import { expect, onTestFinished, test, vi } from 'vitest';
import { review, reviewShard } from '../../lib/review/review.ts';
import { claimOf, finding, quoteOf, takingAllFor } from '../support/model.ts';
import { numbered } from '../support/repository.ts';
import { BUG, branch, engineFor, meanWith } from '../support/review.ts';

async function withFinding() {
  const topic = branch({ [BUG.path]: meanWith(BUG.fix), 'other.js': 'one();\n' });
  const { findings } = await topic.push({ [BUG.path]: meanWith(BUG.code) });
  return { ...topic, id: findings[0].id };
}

const job = (name) => numbered(45).replaceAll('line', `run_step --job ${name} --retries 3 --step`);
const forty = Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`m${n}/job.sh`, job(`first-${n}`)]));

test('one file edited among 40 takes two conversations and under a fifth of the cost', async () => {
  const { push } = branch({});
  const first = await push(forty);
  const second = await push({ 'm7/job.sh': job('edited') });
  expect(first.passes.length).toBeLessThan(10);
  expect(second.passes).toEqual(['file', 'cross-file']);
  expect(second.report.usage.costUsd).toBeLessThan(first.report.usage.costUsd * 0.2);
  expect(second.report.files.every(({ status }) => status === 'reviewed')).toBe(true);
});

test('an empty push, a merge from the base and a rebase cost nothing, and the finding stays as it was', async () => {
  const { push, git, commit, id } = await withFinding();
  const advanceBase = (text) => {
    git('switch', '--quiet', 'main');
    commit({ 'other.js': text });
    git('switch', '--quiet', 'topic');
  };
  const steps = [
    () => {},
    () => [advanceBase('two();\n'), git('merge', 'main')],
    () => [advanceBase('three();\n'), git('rebase', 'main')],
  ];
  for (const step of steps) {
    step();
    const { asked, report } = await push({});
    expect(asked).toEqual([]);
    expect(report).toMatchObject({ status: 'complete', findings: [{ id, state: 'open', route: 'post' }] });
    expect(report.files.map(({ path }) => path)).toEqual([BUG.path]);
  }
});

test('a new salt, rule or model makes the passes run again', { tags: 'slow' }, async () => {
  const { push, id } = await withFinding();
  for (const options of [
    { salt: 'x' },
    { config: { instructions: 'Mind zero.' } },
    { config: { models: { file: 'claude-opus-5-5' } } },
  ]) {
    const { passes, findings } = await push({}, finding([BUG]), options);
    expect(passes[0]).toBe('file');
    expect(findings).toMatchObject([{ id, state: 'open' }]);
  }
});

test('a finding keeps its id when its lines move, its file is renamed and it is worded differently', async () => {
  const { push, id } = await withFinding();
  const moved = { ...BUG, path: 'lib/average.js', title: 'Off-by-one denominator inflates averages' };
  const script = {
    ...finding([{ ...moved, title: BUG.title }]),
    file: () => ({ findings: [claimOf(moved)] }),
    verify: takingAllFor(moved),
  };
  const { findings } = await push({ [BUG.path]: null, [moved.path]: meanWith(BUG.code, 'a();\n') }, script);
  expect(findings).toMatchObject([
    { id, state: 'open', path: moved.path, line: 4, title: BUG.title },
    { route: 'drop', repeats: id },
  ]);
  expect((await push({}, script)).asked).toEqual([]);
});

test('a fix is checked once, and a finding that comes back is open again', async () => {
  const { push, id } = await withFinding();
  const fixed = await push({ [BUG.path]: meanWith(BUG.fix, 'a();\n') });
  expect(fixed.findings).toMatchObject([{ id, state: 'fixed', route: 'drop', evidence: [{ quote: BUG.fix }] }]);
  expect((await push({ 'other.js': 'two();\n' })).passes).not.toContain('recheck');
  const back = await push({ [BUG.path]: meanWith(BUG.code, 'a();\n') });
  expect(back.findings).toMatchObject([{ id, state: 'open', route: 'post' }]);
});

test('a finding is fixed by taking its edit back', async () => {
  const { push, id } = await withFinding();
  expect((await push({ [BUG.path]: meanWith(BUG.fix) })).findings).toMatchObject([{ id, state: 'fixed' }]);
});

test.each([
  ['its file was not reviewed', { file: () => ({ text: '', stopReason: 'refusal' }) }],
  [
    'the proof is invented',
    { recheck: () => ({ status: 'fixed', explanation: BUG.body, evidence: [quoteOf(BUG.path, 'no();')] }) },
  ],
])('a finding is not called fixed when %s', async (_, overrides) => {
  const { push } = await withFinding();
  const { findings } = await push({ [BUG.path]: meanWith(BUG.fix, 'a();\n') }, { ...finding([BUG]), ...overrides });
  expect(findings).toMatchObject([{ state: 'open' }]);
});

test('a dismissed finding stays dismissed', async () => {
  const { push, id } = await withFinding();
  await push({}, finding([BUG]), { context: { dismissed: [id] } });
  const { findings } = await push({ [BUG.path]: meanWith(BUG.code, 'a();\n') });
  expect(findings).toMatchObject([{ id, state: 'dismissed', route: 'drop' }]);
});

test('a review that failed half-way is finished by the next, without paying twice', async () => {
  const { push } = branch({ [BUG.path]: meanWith(BUG.fix) });
  const broken = await push({ [BUG.path]: meanWith(BUG.code) }, { ...finding([BUG]), verify: () => ({ status: 401 }) });
  expect(broken.report).toMatchObject({ status: 'partial', findings: [{ route: 'human', verdict: 'unverified' }] });
  const { passes, report } = await push({});
  expect(passes).toEqual(['verify']);
  expect(report).toMatchObject({ status: 'complete', findings: [{ route: 'post', state: 'new' }] });
});

test('shards fill the store between them, and the last task repeats none of their passes', async () => {
  const topic = branch({});
  topic.commit({ 'a/a.sh': numbered(400), 'b/b.sh': numbered(400), 'c/c.sh': numbered(400) });
  const kept = new Map();
  const store = { get: async (key) => kept.get(key), put: async (key, answer) => void kept.set(key, answer) };
  const { request, host, asked } = await engineFor(await topic.change(), {}, { host: { store } });
  for (const index of [0, 1]) await reviewShard(request, host, { index, count: 2 });
  expect((await review(request, host)).status).toBe('complete');
  expect(asked().map(({ pass }) => pass)).toEqual(['file', 'file', 'file', 'cross-file']);
});

test('two claims that were merged into one finding stay one finding, however the verifier worded it', async () => {
  const { push } = branch({ [BUG.path]: meanWith(BUG.fix) });
  const script = {
    ...finding([BUG]),
    verify: (asked) => ({ ...takingAllFor(BUG)(asked), title: 'With one element the denominator is zero' }),
    'cross-file': () => ({ findings: [claimOf({ ...BUG, category: 'intent', title: 'Not what its name says' })] }),
  };
  const first = await push({ [BUG.path]: meanWith(BUG.code) }, script);
  const second = await push({}, script);
  expect(second.asked).toEqual([]);
  expect(second.findings).toMatchObject([{ id: first.findings[0].id, state: 'open' }]);
});

test('a fixed finding does not hide another defect on its line', async () => {
  const { push, id } = await withFinding();
  const guard = 'export const MIN_VALUES = 2;';
  const other = { ...BUG, title: 'Text is accepted silently', body: 'Strings are concatenated, so callers get NaN.' };
  const script = {
    ...finding([other]),
    recheck: () => ({ status: 'fixed', evidence: [quoteOf(BUG.path, guard)], explanation: 'A guard prevents it.' }),
  };
  const expected = [
    { title: other.title, route: 'post' },
    { id, state: 'fixed' },
  ];
  expect((await push({ [BUG.path]: meanWith(BUG.code, `${guard}\n`) }, script)).findings).toMatchObject(expected);
  expect(await push({}, script)).toMatchObject({ asked: [], findings: expected });
});

test('secrets on nearby lines are told apart: one can be dismissed, and another added and removed', async () => {
  const { push } = branch({});
  const secret = (name, end) => `const ${name} = '${['ghp', `Zk3Qw8Lm2Xc7Vb5Nn1Rt6Yu9Io4Pa0Sd8F${end}`].join('_')}';\n`;
  const [fake, real] = [secret('fake', 'g2'), secret('real', 'h3')];
  const context = { dismissed: [(await push({ 'keys.js': fake })).findings[0].id] };
  const states = async (text) =>
    (await push({ 'keys.js': text }, {}, { context })).findings.map(({ line, state }) => `${line} ${state}`).sort();
  expect(await states(fake + real)).toEqual(['1 dismissed', '2 new']);
  expect(await states(fake + real)).toEqual(['1 dismissed', '2 open']);
  expect(await states(fake)).toEqual(['1 dismissed', '2 fixed']);
});

test.each([
  ['dismissed', 'dismissed'],
  ['resolved', 'fixed'],
])('a secret that takes the place of a %s one is reported', async (how, end) => {
  const { push } = branch({});
  const keys = (end) => ({
    'keys.js': `const key = '${['ghp', `Zk3Qw8Lm2Xc7Vb5Nn1Rt6Yu9Io4Pa0Sd8F${end}`].join('_')}';\n`,
  });
  const [{ id }] = (await push(keys('g2'))).findings;
  const options = { context: { [how]: [id] } };
  for (const state of ['new', 'open']) {
    const { findings } = await push(keys('h3'), {}, options);
    expect(findings).toMatchObject([
      { route: 'post', state },
      { id, state: end },
    ]);
  }
});

test('a new date costs nothing', async () => {
  const { push } = branch({});
  const { asked } = await push({ 'a.js': 'a();\n' });
  expect(asked[0].shared).toContain(`Today is ${new Date().getUTCFullYear()}-`);
  vi.setSystemTime(Date.now() + 2 * 86_400_000);
  onTestFinished(() => vi.useRealTimers());
  expect((await push({})).asked).toEqual([]);
});

test.each([
  [
    'fixed',
    { status: 'fixed', explanation: 'Callers now pad the list.', evidence: [quoteOf('pad.js', 'padTheList();')] },
  ],
  ['dismissed', {}],
])('a finding whose thread was resolved is rechecked, and can end as %s', async (state, answer) => {
  const { push, id } = await withFinding();
  const script = { ...finding([BUG]), recheck: () => answer };
  expect((await push({ 'pad.js': 'padTheList();\n' }, script, { context: { resolved: [id] } })).findings).toMatchObject(
    [{ id, state }],
  );
});

test('a finding no longer stands once the base has taken in its file', async () => {
  const { push, git, id } = await withFinding();
  git('branch', '--force', 'main', 'topic');
  expect((await push({ 'other.js': 'two();\n' })).findings).toMatchObject([{ id, route: 'drop', preExisting: true }]);
});

test('a claim that was merged into a finding is judged again when that finding is fixed', async () => {
  const { push } = branch({ [BUG.path]: meanWith(BUG.fix) });
  const other = { ...BUG, title: 'Not what its name says' };
  const cross = { 'cross-file': () => ({ findings: [claimOf(other)] }) };
  const first = await push(
    { [BUG.path]: meanWith(BUG.code) },
    { ...finding([BUG]), ...cross, verify: takingAllFor(BUG) },
  );
  expect(first.findings).toMatchObject([{ title: BUG.title }, { title: other.title, route: 'drop' }]);
  const guard = 'assertTwoOrMore();';
  const { findings } = await push(
    { [BUG.path]: meanWith(BUG.code, `${guard}\n`) },
    {
      ...finding([other]),
      recheck: () => ({ status: 'fixed', explanation: 'A guard prevents it.', evidence: [quoteOf(BUG.path, guard)] }),
    },
  );
  expect(findings).toMatchObject([
    { title: other.title, route: 'post' },
    { title: BUG.title, state: 'fixed' },
  ]);
});

test('a finding stays on its own line when a merge moves another with the same text to its old number', async () => {
  const block = (name, last) => `${numbered(24).replaceAll('line', name)}${last}\n`;
  const file = (top, last) => ({
    'job.sh': top + block('pad', numbered(100)) + block('open', 'exit 0') + block('save', last),
  });
  const bug = { ...BUG, path: 'job.sh', code: 'exit 0' };
  const at = (line) => ({
    file: () => ({ findings: [{ ...claimOf(bug), line }] }),
    verify: (asked) => ({ ...takingAllFor(bug)(asked), evidence: [{ ...quoteOf(bug.path, bug.code), line }] }),
  });
  const { push, git, commit } = branch(file('', 'exit $?'));
  const [{ id }] = (await push(file('', bug.code), at(175))).findings;
  git('switch', '--quiet', 'main');
  commit(file(block('new', 'done'), 'exit $?'));
  git('switch', '--quiet', 'topic');
  git('merge', 'main');
  expect((await push({}, at(200))).findings).toMatchObject([{ id, line: 200, inDiff: true, route: 'post' }]);
});
