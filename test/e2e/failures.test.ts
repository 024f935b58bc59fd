import { describe, expect, test } from 'vitest';
import { finding } from '../support/model.ts';
import { BASE, checkOf, failingStep, LAST, summaryOf, summaryPost, useDeployment, withBug } from './world.ts';

const world = useDeployment();
const open = (base = BASE) => world.during(() => world.open(base, withBug(LAST)));
const wasQueued = (pull) => summaryPost(pull).edits.find((body) => body.includes('is queued'));

function expectIncomplete(pull, cause) {
  expect(summaryOf(pull)).toMatch(/### The review of \w+ (failed|is incomplete)/);
  expect(summaryOf(pull)).toMatch(cause);
  expect(checkOf(pull)).toMatchObject({ conclusion: 'neutral', title: expect.stringMatching(/failed|incomplete/) });
}

/** Gives `value` for the first `times` calls that `matches`. */
const atFirst =
  (times, value, matches = () => true) =>
  (call) =>
    matches(call) && times-- > 0 ? value : undefined;

const failedReviews = () =>
  Object.values(world.aws.logs)
    .flat()
    .filter((line) => line.includes('"FailedReviews":1')).length;

describe('ends as a visibly incomplete review, in one task', () => {
  async function expectOneTask([, reply, cause]) {
    const before = failedReviews();
    world.script = { file: () => reply, 'cross-file': () => reply };
    const base = reply.fault ? { '.github/assay.yml': 'limits: { timeoutSeconds: 3 }\n' } : BASE;
    const { pull, tasks, runs } = await open(base);
    expectIncomplete(pull, cause);
    expect(tasks).toHaveLength(1);
    expect(runs).toMatchObject([{ status: 'SUCCEEDED' }]);
    expect(pull.reviews).toEqual([]);
    if ([401, 402].includes(reply.status)) expect(failedReviews() - before).toBe(1);
  }

  test.for([
    ['a 401', { status: 401 }, /Check the API key/],
    ['a day-long Retry-After', { status: 429, retryAfter: 86_400 }, /asks to wait 24 hours/],
    ['a silent endpoint', { fault: 'silent' }, /time limit/],
  ])('%s', expectOneTask);
  test('a spend limit', { tags: 'slow' }, () => expectOneTask(['', { status: 402 }, /spend limit/]));
});

test('a refusal, a cut-off answer and prose in place of JSON each cost their file, and the summary says why', async () => {
  const replies = {
    'refused/a.js': { text: 'No.', stopReason: 'refusal' },
    'cut/a.js': { text: '{"findings": [', stopReason: 'max_tokens' },
    'prose/a.js': { text: 'It all looks good to me.' },
  };
  const paths = Object.keys(replies);
  world.script = { file: ({ prompt }) => replies[paths.find((path) => prompt.includes(path))] };
  const changes = Object.fromEntries([...paths, 'sound/a.js'].map((path) => [path, 'export const a = 1;\n']));
  const { pull, tasks } = await world.during(() => world.open(BASE, changes));
  expect(tasks).toHaveLength(1);
  expectIncomplete(pull, /1 of 4 files reviewed/);
  expect(summaryOf(pull)).toMatch(/(declined|refused) .*`refused\/a\.js`/);
  expect(summaryOf(pull)).toMatch(/(cut off|cut short|length).*`cut\/a\.js`/);
  expect(summaryOf(pull)).toMatch(/answer.*`prose\/a\.js`/);
});

test('a review waits out a lack of capacity and a long Retry-After, and resumes from its finished passes', {
  tags: 'slow',
}, async () => {
  world.awsFault = atFirst(1, 'no-capacity', ({ operation }) => operation === 'RunTask');
  world.script = { ...finding([LAST]), 'cross-file': atFirst(1, { status: 429, retryAfter: 200 }) };
  const { pull, passes, tasks, costUsd } = await open();

  expect(wasQueued(pull)).toContain('Fargate has no capacity');
  expect(summaryPost(pull).edits.at(-1)).toMatch(/is queued.*limiting requests/s);
  expect(tasks).toHaveLength(2);
  expect(passes).toEqual(['cross-file', 'cross-file', 'file', 'verify']);
  expect(pull.threads).toHaveLength(1);
  expect(checkOf(pull).title).toBe('1 major finding');
  expect(summaryOf(pull)).toContain(`Cost $${costUsd.toFixed(2)}`);
});

test('the wait for capacity has an end', { tags: 'slow' }, async () => {
  world.awsFault = ({ operation }) => (operation === 'RunTask' ? 'no-capacity' : undefined);
  const { pull } = await open();
  expect(wasQueued(pull)).toBeDefined();
  expectIncomplete(pull, /Fargate has no capacity/);
});

test('the task after one that died pays for no finished pass, and the lost call is on the bill', {
  tags: 'slow',
}, async () => {
  const kill = atFirst(1, true);
  world.script = {
    ...finding([LAST]),
    'cross-file'() {
      if (!kill()) return {};
      world.aws.tasks.at(-1).kill();
      return { fault: 'silent' };
    },
  };
  const { pull, passes, tasks, costUsd } = await open();
  expect(tasks.map(({ exitCode }) => exitCode)).toEqual([137, 0]);
  expect(passes).toEqual(['cross-file', 'cross-file', 'file', 'verify']);
  expect(pull.threads).toHaveLength(1);
  expect(Number(/Cost \$([\d.]+\d)/.exec(summaryOf(pull))[1])).toBeGreaterThan(costUsd);
});

test('a run whose step keeps failing still publishes what was finished', { tags: 'slow' }, async () => {
  world.script = finding([LAST]);
  world.awsFault = failingStep('Aggregate');
  const { pull, runs } = await open();
  expect(runs).toMatchObject([{ status: 'FAILED' }]);
  expect(pull.threads).toHaveLength(1);
  expectIncomplete(pull, new RegExp(`A step of the run failed.*${runs[0].name}`));
});

test('a run that cannot be admitted says so, and "Re-run all checks" makes it good', { tags: 'slow' }, async () => {
  world.awsFault = failingStep('Admit');
  const { pull } = await open();
  expectIncomplete(pull, /A step of the run failed/);
  expect(pull.checks()).toHaveLength(1);
  world.awsFault = undefined;
  expect((await world.during(() => pull.rerunAll())).passes).toContain('file');
});

test('an answer that comes after the word that there is none withdraws no finding', { tags: 'slow' }, async () => {
  world.script = { ...finding([LAST]), answer: () => ({ body: 'You are right.', concedes: true }) };
  const base = { ...BASE, '.github/assay.yml': 'conversation: { maxReplies: 1 }\n' };
  const { pull } = await world.open(base, withBug(LAST));
  const [thread] = pull.threads;
  world.awsFault = failingStep('Respond');
  const { runs } = await world.during(() => pull.reply(thread, 'It is fine.'));
  world.awsFault = undefined;
  await world.aws.invoke('RespondFunction', { run: runs[0].name, failure: null });
  expect(thread.comments.at(-1).body).toContain('could not be answered');
  expect(thread.resolvedBy).toBeUndefined();

  // The thread has had its one answer, so there is no failure to tell of.
  world.awsFault = failingStep('Admit');
  await world.during(() => pull.reply(thread, 'Thanks.'));
  expect(thread.comments.at(-1).body).toBe('Thanks.');
});

test('every step can run twice', { tags: 'slow' }, async () => {
  world.script = finding([LAST]);
  const seen = new Set();
  world.awsFault = ({ service, resource }) => {
    if (service !== 'lambda' || /Webhook/.test(resource) || seen.has(resource)) return undefined;
    seen.add(resource);
    return 'fail-after';
  };
  const { pull, passes, runs } = await open();
  expect(runs).toMatchObject([{ status: 'SUCCEEDED' }]);
  expect(passes).toEqual(['cross-file', 'file', 'verify']);
  expect([pull.reviews, pull.threads, pull.comments, pull.checks()].map(({ length }) => length)).toEqual([1, 1, 1, 1]);
  expect(checkOf(pull).title).toBe('1 major finding');
});

test('closing a pull request stops its task, and reopening it takes the review up again', {
  tags: 'slow',
}, async () => {
  const { promise: atWork, resolve } = Promise.withResolvers();
  world.script = { ...finding([LAST]), 'cross-file': () => resolve() ?? { fault: 'silent' } };
  const { tree, repo } = await world.addRepo(BASE);
  const { pull, runs } = await world.during(async () => {
    const pull = await repo.openPull({ head: tree.commit(withBug(LAST)) });
    await atWork;
    await pull.close();
    return { pull };
  });
  expect(runs.map(({ status }) => status)).toEqual(['ABORTED', 'SUCCEEDED']);
  expectIncomplete(pull, /was stopped/);
  expect(pull.threads).toEqual([]);

  world.script = finding([LAST]);
  const { passes } = await world.during(() => pull.reopen());
  expect(passes).toEqual(['cross-file', 'verify']);
  expect(pull.threads).toHaveLength(1);
});
