import { SFNClient, StopExecutionCommand } from '@aws-sdk/client-sfn';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { BudgetRules } from '../../lib/budget/rules.ts';
import { ticksIn } from '../../lib/debt/render/markdown.ts';
import { startDeployment } from '../../lib/local/deployment.ts';
import { listBalances } from '../../lib/store/balances.ts';
import { openBucket } from '../../lib/store/bucket.ts';
import {
  claimNight,
  debtBrief,
  debtFiles,
  debtRun,
  nightFiles,
  releaseNight,
  saveLeftOvers,
} from '../../lib/store/debt.ts';
import { withdrawGrants } from '../../lib/store/grants.ts';
import { listSpend } from '../../lib/store/spend.ts';
import { openTable } from '../../lib/store/table.ts';
import { asked, FALSE_ALARM, failingFirst, filesWith, INJECTION, LEAK, moduleOf, SWALLOW } from '../debt/script.ts';
import { leftInTable } from '../faults/leftovers.ts';
import { createRepository } from '../support/repository.ts';
import { PROPS } from './world.ts';

const OPTED_IN = { '.github/assay.yml': 'debt: yes\n' };
const faults = {};
let world;
let bucket;
let onEvent;
let awsFault;

beforeAll(async () => {
  const aws = { timeScale: 0.0001, onEvent: (event) => onEvent?.(event), fault: (call) => awsFault?.(call) };
  world = await startDeployment({ props: PROPS, model: { answer: failingFirst(faults) }, aws });
  bucket = openBucket(world.aws.ref('AWS::S3::Bucket'), { ...world.aws.clientConfig, forcePathStyle: true });
});
afterEach(({ task }) => {
  if (task.result?.state === 'fail') console.log(Object.values(world.aws.logs).flat().slice(-40).join('\n'));
  expect([world.aws.denials, world.github.unmodelled]).toEqual([[], []]);
});
afterAll(() => world?.stop());

async function night() {
  const { aws, anthropic, github } = world;
  const [requests, calls, runs] = [anthropic.requests.length, github.calls.length, aws.executions.length];
  await aws.fireSchedule('Nightly');
  await world.idle();
  const exchanges = anthropic.requests.slice(requests);
  const executions = aws.executions.slice(runs).filter(({ machine }) => !machine.includes('CleanUp'));
  return {
    executions,
    asked: exchanges.map(({ body }) => `${asked(body).pass} ${asked(body).path}`).sort(),
    costUsd: exchanges.reduce((sum, { costUsd }) => sum + costUsd, 0),
    writes: github.calls.slice(calls).filter(({ write, name }) => write && name.includes('/issues')),
    reportOf: ({ id }) => debtFiles(bucket, id).report(debtRun(executions[0].name, id)).read(),
  };
}

test('three nights: a first report, a quiet night, then one item fixed, one added and one dismissed', async () => {
  const { github, anthropic, aws } = world;
  const todo = { 'src/plain.js': moduleOf('  return key; // TODO: use the value') };
  const tree = createRepository({ ...OPTED_IN, ...todo, ...filesWith(LEAK, SWALLOW, FALSE_ALARM) });
  const repo = await github.addRepo({ dir: tree.dir });
  const bystander = await github.addRepo({ dir: createRepository(filesWith(LEAK)).dir, name: 'not-opted-in' });
  const table = openTable(aws.ref('AWS::DynamoDB::Table'), aws.clientConfig);
  await saveLeftOvers(table, { repositoryId: repo.id, number: 4 }, [{ title: 'Retire the old route' }]);
  Object.assign(faults, { 'read src/cache.js': [{ status: 529 }], 'read src/save.js': [{ fault: 'expired' }] });
  anthropic.batches.loseReplies = 1;
  anthropic.batches.endAfterPolls = 2;
  onEvent = (event) => {
    if (event.state === 'Batches run') anthropic.batches.endAfterPolls = 1;
  };

  const first = await night();
  expect(first.executions.map(({ status }) => status)).toEqual(['SUCCEEDED']);
  expect(first.executions[0].states).toEqual(expect.arrayContaining(['Batches run', 'Look', 'Skipped']));
  expect(anthropic.batches.all.map(({ entries }) => entries.length)).toEqual([4, 2, 3]);
  expect(anthropic.requests.every(({ batchId }) => batchId)).toBe(true);
  const report = await first.reportOf(repo);
  expect(report).toMatchObject({ status: 'complete', coverage: { files: 4, analysed: 4 }, todos: { dated: 1 } });
  expect(report.items.map(({ title }) => title)).toEqual([LEAK.title, SWALLOW.title]);
  expect(report.usage.costUsd).toBeCloseTo(first.costUsd, 8);
  const [issue] = repo.issues;
  expect(issue.body).toContain('2 new, 0 resolved, 0 still open');
  expect(issue.body).toContain(`/acme/shop/blob/${tree.base}/src/cache.js#L2`);
  expect(issue.body).toContain('```mermaid');
  expect(issue.body).toContain('`#4` Retire the old route');
  expect(bystander.issues).toEqual([]);

  const second = await night();
  expect(second).toMatchObject({ asked: [], costUsd: 0, writes: [] });
  expect((await second.reportOf(repo)).items.map(({ state }) => state)).toEqual(['open', 'open']);

  const [leak, swallow] = report.items;
  issue.body = issue.body.replace(`[ ] <!-- debt:${swallow.id}`, `[x] <!-- debt:${swallow.id}`);
  await repo.push('main', tree.commit({ [LEAK.path]: moduleOf('  lru.put(key, value);'), ...filesWith(INJECTION) }));
  const third = await night();
  expect(third.asked).toEqual(['read src/cache.js', 'read src/find.js', 'verify src/find.js']);
  const last = await third.reportOf(repo);
  expect(last).toMatchObject({
    items: [{ title: INJECTION.title, state: 'new' }],
    resolved: [{ id: leak.id }],
    dismissed: [{ id: swallow.id }],
  });
  expect(repo.issues).toHaveLength(1);
  expect(issue.body).toContain('1 new, 1 resolved, 0 still open');
  expect(ticksIn(issue.body)).toEqual({ [last.items[0].id]: false, [swallow.id]: true });

  const [balance] = await listBalances(table, BudgetRules.parse(undefined));
  expect(balance.holds).toEqual({});
  const spend = await listSpend(bucket, 2);
  expect(spend.filter(({ model }) => model)).toHaveLength(anthropic.requests.filter(({ usage }) => usage).length);
  expect(spend.reduce((sum, { costUsd }) => sum + costUsd, 0)).toBeCloseTo(anthropic.costUsd(), 8);
  issue.state = 'closed';
});

test('a night outlasts faults of ECS, a task without its grant sends nothing, and a stop leaves nothing held', {
  tags: 'slow',
}, async () => {
  const { github, aws, anthropic } = world;
  const repo = await github.addRepo({
    dir: createRepository({ ...OPTED_IN, ...filesWith(LEAK) }).dir,
    name: 'stopped',
  });
  const table = openTable(aws.ref('AWS::DynamoDB::Table'), aws.clientConfig);
  const [runs, tasks, bill] = [aws.executions.length, aws.tasks.length, anthropic.costUsd()];
  let ecsFaults = 3;
  awsFault = ({ operation }) => (operation === 'RunTask' && ecsFaults-- > 0 ? 'fail-before' : undefined);
  github.fault = async ({ kind }) => {
    if (kind !== 'git') return;
    github.fault = undefined;
    await withdrawGrants(table, debtRun(aws.executions[runs].name, repo.id), async () => {});
  };
  anthropic.batches.endAfterPolls = Infinity;
  onEvent = ({ state }) => {
    if (state !== 'Batches run') return;
    onEvent = undefined;
    void new SFNClient(aws.clientConfig).send(new StopExecutionCommand({ executionArn: aws.executions[runs].arn }));
  };

  expect((await night()).executions).toMatchObject([{ status: 'ABORTED' }]);
  expect(aws.tasks.slice(tasks, tasks + 2).map(({ exitCode }) => exitCode)).toEqual([1, 0]);
  expect(await leftInTable(aws)).toEqual([]);
  expect(repo.issues[0].body).toContain('No report on');
  const stopped = aws.executions[runs].name;
  const visit = { run: stopped, night: stopped, repositoryId: repo.id };
  expect(await aws.invoke('DebtFunction', { ...visit, step: 'admit' })).toEqual({ wanted: false });

  const cleanUp = () =>
    aws.invoke('DebtFunction', { ...visit, step: 'clean-up', detail: { name: stopped, input: '{}' } });
  await releaseNight(table, stopped);
  awsFault = ({ resource }) => (resource.endsWith('/debt.json') ? 'fail-before' : undefined);
  await expect(cleanUp()).rejects.toThrow();
  expect(await claimNight(table, 'another')).toBe(false);
  awsFault = undefined;
  await cleanUp();

  anthropic.batches.endAfterPolls = 1;
  const report = await (await night()).reportOf(repo);
  expect(report.items).toHaveLength(1);
  expect(report.usage.costUsd).toBeCloseTo(anthropic.costUsd() - bill, 8);
  repo.issues[0].state = 'closed';
});

test("one repository's failure shows in its issue and leaves the others alone, and a closed issue pauses its reports", {
  tags: 'slow',
}, async () => {
  const { github, aws } = world;
  const add = (name) => github.addRepo({ dir: createRepository({ ...OPTED_IN, ...filesWith(LEAK) }).dir, name });
  const [broken, sound] = [await add('broken'), await add('sound')];
  await github.addRepo({ dir: createRepository({ '.github/assay.yml': 'debt: [' }).dir, name: 'misconfigured' });
  await bucket.document(`debt/${broken.id}/memory.json`).write({ items: 'damaged' });

  const { executions, asked, writes } = await night();
  expect(executions).toMatchObject([{ status: 'FAILED', error: 'SomeFailed' }]);
  expect(asked).toEqual(['read src/cache.js', 'verify src/cache.js']);
  expect([sound.issues.length, broken.issues.length, writes.length]).toEqual([1, 1, 2]);
  expect(broken.issues[0].body).toMatch(new RegExp(`No report on .* \`${executions[0].name}\``));
  const table = openTable(aws.ref('AWS::DynamoDB::Table'), aws.clientConfig);
  expect((await listBalances(table, BudgetRules.parse(undefined)))[0].holds).toEqual({});
});

test('a night goes on in a new execution before the history is full, and a second night does not start beside it', async () => {
  const { aws } = world;
  const place = {
    installationId: 1,
    repositoryId: 1,
    owner: 'acme',
    repo: 'x',
    url: '',
    cloneUrl: '',
    defaultBranch: '',
  };
  const places = [{ ...place, state: 'waiting', setbacks: 0 }];
  const { roster } = nightFiles(bucket, 'long');
  await roster.write({ moves: 7, closesAt: Date.now() + 60_000, unlisted: 0, places });
  const machine = aws.ref('AWS::StepFunctions::StateMachine', 'DebtNight');
  const next = (run, state) => aws.invoke('DebtFunction', { step: 'plan', run, machine, state });

  expect(await next('long', { moves: 7, load: 3 })).toMatchObject({ next: 'wait' });
  expect(await next('other', {})).toMatchObject({ next: 'end' });
  await roster.write({ ...(await roster.read()), places: [{ ...places[0], state: 'due', setbacks: 2 }] });
  await debtBrief(bucket, 'long-1').write({ damaged: true });
  expect(await next('long', { moves: 8, load: 250 })).toMatchObject({ next: 'hand-over' });
  await world.idle();
  expect(aws.executions.find(({ name }) => name === 'long-9')).toMatchObject({
    states: expect.arrayContaining(['Setback', 'Left untold']),
  });
  expect((await roster.read()).places[0].state).toBe('failed');
});
