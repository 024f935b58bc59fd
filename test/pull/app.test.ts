import { expect, test } from 'vitest';
import { useDeployment } from '../e2e/world.ts';
import { CASES, play } from './cases.ts';
import { FIX_CASES, lastRequest, playFix } from './fix-cases.ts';
import { keepsThePromise, SEQUENCES } from './sequences.ts';
import { BUGGY, gated, openOn } from './stage.ts';

const world = useDeployment();

const host = Object.assign(world, {
  checkAt(repo, commit) {
    const check = repo.checkRuns.findLast(({ app, head }) => app === 'assay' && head === commit);
    const passes = ['success', 'neutral', 'skipped'].includes(check?.conclusion);
    return check && { passes, text: `${check.title}\n${check.summary}` };
  },
  afterCommit: 'waits for the required checks',
  async repeatLast(subject) {
    await world.github.webhooks.send(lastRequest(world.github, subject));
    await world.idle();
  },
  async command(pull, text, by) {
    await pull.comment(text, by);
    await world.idle();
  },
});

test.for(Object.keys(CASES))('%s', { tags: 'slow' }, (name) => play(name, host));
test.for(Object.keys(FIX_CASES))('%s', { tags: 'slow' }, (name) => playFix(name, host));

test('no sequence of events lets unreviewed code through', { tags: 'slow', timeout: SEQUENCES * 200_000 }, () =>
  keepsThePromise(host),
);

test('Re-run on the check of an older commit does not let an outsider’s newer one be reviewed', {
  tags: 'slow',
}, async () => {
  const { tree, pull } = await world.open(
    { '.github/assay.yml': 'gate: major\n' },
    { 'a.js': 'a();\n' },
    { author: 'visitor', fork: true },
  );
  const [older] = pull.checks();
  await world.during(() => pull.push(tree.commit({ 'b.js': 'b();\n' })));
  expect((await world.during(() => pull.rerun(older))).tasks).toEqual([]);
  expect(host.checkAt(pull.repo, pull.head).passes).toBe(false);
});

test('a draft’s skip does not outlast it while GitHub fails to give the pull request', { tags: 'slow' }, async () => {
  const { pull, act, check } = await openOn(host, gated(), BUGGY, { draft: true });
  world.github.fault = ({ write, name }) => (!write && name === 'repository' ? 'expired-token' : undefined);
  await act(pull.markReady());
  expect(check()).toMatchObject({ passes: false, text: expect.stringContaining('/review override') });
});
