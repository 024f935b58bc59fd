/** What a deployment does after it has committed a fix. The model's answers and CI's results are scripted. */
import { expect, test } from 'vitest';
import { commitsOn, configured, mending, openFixing } from '../pull/fix-cases.ts';
import { BUGGY } from '../pull/stage.ts';
import { checkOf, failingStep, LAST, repliesOn, useDeployment } from './world.ts';

const world = useDeployment();
const slow = { tags: 'slow' };

/** `ci(pull, look)` plays CI before each look at the checks of a commit, counted from 1. */
async function fixWith(ci, protection = { ruleset: [{ name: 'test' }, { name: 'Assay' }] }) {
  const stage = await openFixing(world, configured('gate: major\nfix: { enabled: true, waitMinutes: 2 }'), BUGGY);
  const { repo, pull, act } = stage;
  repo.protection.main = protection;
  const looks = {};
  world.github.fault = async ({ name }) => {
    if (!name.includes('/rules/')) return;
    looks[pull.head] = (looks[pull.head] ?? 0) + 1;
    await ci(stage, looks[pull.head]);
  };
  world.script.fix = (asked) => {
    const edits = [{ path: `src/try-${commitsOn(pull).length}.js`, old: '', new: 'export {};\n' }];
    return commitsOn(pull).length === 0 ? mending(asked) : { ...mending(asked), edits };
  };
  await act(pull.comment('/review fix'));
  const said = [...pull.comments, ...pull.threads[0].comments].map(({ body }) => body).join('\n');
  return { ...stage, said, last: repliesOn(pull).at(-1) };
}

test('"fixed" waits for the required checks of both kinds of rule and for no other, with no task running', async () => {
  const meanwhile = [];
  const protection = {
    ruleset: [{ name: 'test', app: 'github-actions' }, { name: 'Assay' }],
    classic: [{ name: 'ci/build' }],
  };
  const { pull, said, last } = await fixWith(({ pull }, look) => {
    const said = [...pull.comments, ...pull.threads[0].comments].some(({ body }) => /\*\*Fixed/.test(body));
    meanwhile.push({ said, running: world.aws.tasks.some(({ status }) => status !== 'STOPPED') });
    if (look === 1) pull.setCheck({ name: 'optional', conclusion: 'failure' });
    if (look === 1) pull.setCheck({ name: 'test', app: 'another', conclusion: 'failure' });
    if (look === 2) pull.setCheck({ name: 'test', conclusion: 'success' });
    if (look === 3) pull.setStatus({ context: 'ci/build', state: 'success' });
  }, protection);
  expect(meanwhile).toEqual(Array(3).fill({ said: false, running: false }));
  expect(last).toMatch(/has passed the required checks.*`test`.*`ci\/build`/);
  expect(said.match(/\*\*Fixed (in|as of)/g)).toHaveLength(1);
  expect(checkOf(pull).conclusion).toBe('success');
  expect(pull.threads[0].resolvedBy).toBe('assay[bot]');
});

test('a failing check is read and tried twice more, and then nothing is called fixed', slow, async () => {
  const { pull, said, last, asked } = await fixWith(({ pull }) =>
    pull.setCheck({ name: 'test', conclusion: 'failure', summary: 'expected 3 to be 4' }),
  );
  expect(commitsOn(pull)).toHaveLength(3);
  const prompts = asked().flatMap(({ pass, prompt }) => (pass === 'fix' ? prompt : []));
  expect(prompts.map((prompt) => prompt.includes('expected 3 to be 4'))).toEqual([false, true, true]);
  expect(prompts[2]).toContain(LAST.title);
  expect(last).toMatch(/Failed: `test`.*last of 3 tries/);
  expect(said).not.toContain('**Fixed');
  expect(checkOf(pull).conclusion).toBe('action_required');
  await world.during(() => pull.comment('/review'));
  expect(checkOf(pull).conclusion).toBe('success');
});

test(
  'a check that fails on the base too gets no other try, and one that never reports ends the wait',
  slow,
  async () => {
    const { pull, said, last } = await fixWith(
      ({ pull }) => {
        for (const commit of [pull.head, pull.base]) pull.setStatus({ context: 'lint', state: 'failure' }, commit);
      },
      { classic: [{ name: 'lint' }, { name: 'test' }] },
    );
    expect(commitsOn(pull)).toHaveLength(1);
    expect(last).toMatch(/Failed on the base too: `lint`.*No result.*`test`/);
    expect(said).not.toContain('**Fixed');
  },
);

test('a push ends the wait, and is reviewed', slow, async () => {
  const { pull, last } = await fixWith(({ tree, pull }) => pull.push(tree.commit({ 'src/note.js': 'export {};\n' })));
  expect(last).toContain('no longer waits');
  expect(checkOf(pull).conclusion).toBe('failure');
});

test('a run that breaks off while it waits says what it does not know', slow, async () => {
  const { pull, last } = await fixWith(() => {
    world.github.fault = ({ name }) => (name.includes('/rules/') ? 'expired-token' : undefined);
  });
  expect(commitsOn(pull)).toHaveLength(1);
  expect(last).toContain('does not know whether its checks pass');
});

test('a run that cannot start the next try says so', slow, async () => {
  const { pull } = await fixWith(({ pull }) => {
    world.awsFault = ({ operation, caller }) =>
      operation === 'StartExecution' && /Watch/.test(caller) ? 'fail-before' : undefined;
    pull.setCheck({ name: 'test', conclusion: 'failure' });
  });
  expect(repliesOn(pull).slice(1)).toEqual([
    expect.stringContaining('tries again'),
    expect.stringContaining('broke off'),
  ]);
});

test('a step that dies after the commit makes no second one', slow, async () => {
  const { pull, act } = await openFixing(world, configured('fix: { enabled: true }'), BUGGY);
  let failures = 3;
  world.github.fault = ({ name }) => (name === 'addComment' && failures-- > 0 ? 'fail-before' : undefined);
  await act(pull.comment('/review fix'));
  expect(commitsOn(pull)).toHaveLength(1);
  expect(repliesOn(pull)).toEqual([
    expect.stringContaining('**Committed'),
    expect.stringContaining('requires no check'),
  ]);
});

test('a maintainer is told if a request or a reply cannot even be admitted, and a stranger is not', slow, async () => {
  const { pull, act } = await openFixing(world, configured('fix: { enabled: true }'), BUGGY);
  world.awsFault = failingStep('Admit');
  await act(pull.comment('/review fix', 'visitor'));
  await act(pull.reply(pull.threads[0], '/review fix'));
  expect(repliesOn(pull)).toEqual([]);
  await act(pull.reply(pull.threads[0], 'Why?', 'visitor'));
  await act(pull.reply(pull.threads[0], 'Is that so?'));
  expect(pull.threads[0].comments.slice(1).map(({ body }) => body)).toEqual([
    '/review fix',
    expect.stringContaining('could not carry out this command'),
    'Why?',
    'Is that so?',
    expect.stringContaining('could not be answered'),
  ]);
});
