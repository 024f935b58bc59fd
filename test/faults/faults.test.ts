import { afterAll, beforeAll, expect, test } from 'vitest';
import { openTable } from '../../lib/store/table.ts';
import { holdPlace, leaveWaitlist } from '../../lib/store/waitlist.ts';
import { burst } from '../bench/scale-burst.ts';
import { BASE } from '../e2e/world.ts';
import { createRepository } from '../support/repository.ts';
import { startLane } from './lane.ts';
import { leftInTable } from './leftovers.ts';
import { PATHS } from './paths.ts';
import { describe, schedulesFor } from './schedules.ts';

const JOURNAL = 'ReviewerTaskTask s3 PutObject results spending.json';

let lane;
let clean;
beforeAll(async () => {
  lane = await startLane({ instances: 1 });
  clean = await lane.play([]);
});
afterAll(() => lane?.stop());

test('a run without faults keeps every promise, and its calls give more than 500 schedules that a seed decides', () => {
  expect(clean).toMatchObject({ outcome: 'completed', violations: [] });
  const schedules = schedulesFor(clean.calls, 1);
  expect(schedules.length).toBeGreaterThan(500);
  expect(schedulesFor(clean.calls.toReversed(), 1)).toEqual(schedules);
  expect(schedulesFor(clean.calls, 2)).not.toEqual(schedules);
});

async function expectOutcome([wanted, outcome]) {
  const all = schedulesFor(clean.calls, 1);
  const schedule = wanted.split(', and ').flatMap((strike) => all.find((one) => describe(one) === strike));
  expect(await lane.play(schedule)).toMatchObject({ reached: true, outcome, violations: [] });
}

test.for([
  ['kill at call 1 of "model cross-file"', 'completed'],
  ['fail-after at call 1 of "addPullRequestReview"', 'completed'],
  [`fail-before 3 times at call 1 of "${JOURNAL}", and kill at call 1 of "model file"`, 'completed'],
])('%s ends as %s', expectOutcome);

test.for([
  ['fail-after 3 times at call 2 of "Grant dynamodb PutItem"', 'completed'],
  [`abort at call 3 of "${JOURNAL}"`, 'failed visibly'],
  ['abort at call 1 of "a token for cloning"', 'failed visibly'],
  ['an outage of 24 calls at call 1 of "ReviewMachine lambda Invoke Route"', 'completed'],
  ['fail-before at call 1 of "apigateway.amazonaws.com lambda Invoke Webhook"', 'completed'],
  ['fail-before 3 times at call 1 of "Aggregate secretsmanager GetSecretValue"', 'completed'],
  ['fail-to-start 3 times at call 1 of "ReviewMachine ecs RunTask"', 'completed'],
])('%s ends as %s', { tags: 'slow' }, expectOutcome);

test('a review whose inline comments GitHub never takes is incomplete', { tags: 'slow' }, async () => {
  const played = await lane.play([{ name: 'addPullRequestReview', nth: 1, fault: 'expired-token', times: 1000 }]);
  expect(played).toMatchObject({ outcome: 'failed visibly', violations: [] });
  expect(played.pull.comments[0].body).toMatch(/is incomplete: 1 major finding.*Inline comments could not be posted/s);
});

test.for([
  ['is stopped before it is admitted gets a reply', 'abort', 'Admit dynamodb GetItem'],
  ['is stopped as it is delivered makes no commit unannounced', 'abort', 'Respond s3 GetObject runs brief.json'],
])('a fix that %s', { tags: 'slow' }, async ([, fault, name]) => {
  const played = await lane.play([{ name, nth: 1, fault, times: 1 }], PATHS.fix);
  expect(played).toMatchObject({ outcome: 'failed visibly', violations: [] });
});

test('a fix that is stopped as CI passes it has one last word, and acts on it', { tags: 'slow' }, async () => {
  const strike = { name: 'Watch s3 GetObject runs brief.json', nth: 2, fault: 'abort', times: 1 };
  expect(await lane.play([strike], PATHS.fix)).toMatchObject({ reached: true, violations: [] });
});

test.for([
  [3, 'completed'],
  [24, 'gave up'],
])('%i tasks that ECS started without saying so are all charged for', { tags: 'slow' }, async ([times, outcome]) => {
  const played = await lane.play(
    [{ name: 'ReviewMachine ecs RunTask', nth: 1, fault: 'fail-after', times }],
    PATHS.triage,
  );
  expect(played).toMatchObject({ outcome, violations: [] });
});

test.for([
  ['review', 6],
  ['queue', 2],
  ['fix', 2],
  ['triage', 2],
])('a seeded sample of schedules for a %s keeps every promise', { tags: 'slow' }, async ([name, count]) => {
  const path = PATHS[name];
  const { calls, violations } = await lane.play([], path);
  expect(violations).toEqual([]);
  // The other faults last as long as a client's patience, which is real time.
  const brief = ({ fault, outage }) => !outage && !['hang', 'abort'].includes(fault);
  const sample = schedulesFor(calls, 2, path).filter((schedule) => schedule.every(brief));
  for (const schedule of sample.slice(0, count)) {
    expect((await lane.play(schedule, path)).violations, describe(schedule)).toEqual([]);
  }
});

test('with one vCPU to spare and GitHub taking nothing new for a time, a small repository goes before a busy one', {
  tags: 'slow',
}, async () => {
  const { aws, github } = lane.deployment;
  const table = openTable(aws.outputs.Table, aws.clientConfig);
  const large = { run: 'large', repositoryId: 0, vcpus: 5, urgent: false, arrivedAt: 0, started: true };
  await holdPlace(table, large, 600);
  // Each three in a row use up the client's tries: first for a note on progress, then for a review.
  const refusals = { 'POST /repos/{owner}/{repo}/check-runs': 3, addPullRequestReview: 3 };
  github.fault = ({ name }) => (refusals[name]-- > 0 ? 'throttle' : undefined);
  const tree = createRepository(BASE);
  tree.git('switch', '--quiet', '--create', 'work');
  const tasks = aws.tasks.length;

  const pulls = await burst(lane.deployment, tree, [3, 1]);
  await leaveWaitlist(table, large.run);
  expect(pulls.map(({ reviewed }) => reviewed)).toEqual([true, true, true, true]);
  expect(pulls.toSorted((a, b) => a.run.stoppedAt - b.run.stoppedAt).at(-1).busy).toBe(true);
  expect(pulls.filter(({ run }) => run.states.includes('Waitlisted'))).toHaveLength(3);
  expect(aws.tasks.length - tasks).toBe(4);
  expect(pulls.map(({ pull }) => pull.comments[0].edits.length).every((edits) => edits <= 1)).toBe(true);
  expect(await leftInTable(aws)).toEqual([]);
});
