import { afterAll, expect, test } from 'vitest';
import { startAnthropic } from '../../lib/local/anthropic/anthropic.ts';
import { PLACES } from '../../lib/local/deployment.ts';
import { assay } from '../support/command.ts';
import { finding, scripted } from '../support/model.ts';
import { GATEWAY_URL, startTailnet } from '../support/tailnet.ts';
import { BASE, checkOf, LAST, PROPS, repliesOn, summaryOf, useDeployment, withBug, withFix } from './world.ts';

const anthropic = await startAnthropic({ answer: (request) => scripted(world.script)(request) });
const tailnet = await startTailnet(anthropic);
afterAll(() => Promise.all([tailnet.stop(), anthropic.stop()]));

const world = useDeployment({
  props: {
    ...PROPS,
    model: { provider: 'gateway', baseUrl: GATEWAY_URL, proxyUrl: PLACES.model },
    budgets: [
      { per: 'repository', capacity: '$0.60', rate: '$0.01/month' },
      { per: 'user', capacity: '$50.00', rate: '$0.01/month' },
    ],
  },
  model: { url: tailnet.proxyUrl, apiKey: 'a key that the gateway must never see' },
});

const stats = (...flags) => assay(['stats', ...flags], { env: world.aws.environment });

async function expectBooksToBalance() {
  const { spend, balances } = (await stats('--format', 'json')).json();
  const users = balances.filter(({ per }) => per === 'user');
  expect(balances.map(({ heldUsd }) => heldUsd)).toEqual(balances.map(() => 0));
  expect(users.reduce((sum, { freeUsd }) => sum + 50 - freeUsd, 0)).toBeCloseTo(spend.costUsd, 4);
  return spend;
}

test('a review through a gateway is charged what the service counted, until an empty budget says when it refills', {
  tags: 'slow',
}, async () => {
  const script = finding([LAST]);
  world.script = { ...script, 'cross-file': () => ({ text: '{}', outputTokens: 7000 }) };
  const { pull, tree } = await world.open(BASE, withBug(LAST));
  expect(pull.threads).toHaveLength(1);
  expect(new Set(tailnet.keysSeen)).toEqual(new Set(['Bearer no-key']));
  expect(summaryOf(pull)).toMatch(/budget of acme\/shop-1 .* had \$0\.60 left/);

  world.script = { file: ({ request }) => ({ text: '{}', outputTokens: request.max_tokens }) };
  await pull.push(tree.commit(withFix(LAST)));
  await world.idle();
  const [requests, tasks] = [anthropic.requests.length, world.aws.tasks.length];
  await pull.push(tree.commit({ 'more.js': 'more();\n' }));
  await pull.comment('/review ask Is this right?');
  await world.idle();

  const empty = /budget of acme\/shop-1 .* is used up\. It will have refilled .* by \d{4}-\d\d-\d\d \d\d:\d\d UTC/;
  expect(summaryOf(pull)).toMatch(empty);
  expect(repliesOn(pull)).toEqual([expect.stringMatching(empty)]);
  expect(checkOf(pull).conclusion).toBe('neutral');
  expect([anthropic.requests.length, world.aws.tasks.length]).toEqual([requests, tasks]);
  expect(anthropic.costUsd()).toBeLessThanOrEqual(0.6);

  const spend = await expectBooksToBalance();
  expect(spend.costUsd).toBeCloseTo(anthropic.costUsd(), 6);
  expect(spend).toMatchObject({
    calls: requests,
    byUser: [{ name: 'author' }],
    byRepository: [{ name: 'acme/shop-1' }],
  });
  const csv = (await stats('--format', 'csv')).stdout.trim().split('\n');
  expect(csv).toHaveLength(requests + 1);
  expect(csv[1]).toMatch(/,author,acme\/shop-1,1,file,claude-sonnet-5-5,0\.\d+,/);
  expect((await stats()).stdout).toMatch(/repository acme\/shop-1 +\* +\$0\.60 +\$0\.01\/month/);
});

test('shards leave a low budget to the task that verifies and reports', { tags: 'slow' }, async () => {
  world.script = finding([LAST]);
  const more = Object.fromEntries([...'abcdef'].map((name) => [`src/${name}.js`, `${name}();\n`]));
  const { executions, tasks } = world.aws;
  const [run, earlierTasks] = [executions.length, tasks.length];
  const { pull } = await world.open(BASE, { ...withBug(LAST), ...more });
  expect(executions[run].states).toContain('Left to Review');
  expect([tasks.length - earlierTasks, pull.threads.length]).toEqual([1, 1]);
});

test.each(['aborted', 'killed'])(
  'a run whose task is %s gives back what it did not spend',
  { tags: 'slow' },
  async (ending) => {
    const { tree, repo } = await world.addRepo(BASE);
    let struck = false;
    world.script = {
      async 'cross-file'() {
        if (struck) return {};
        struck = true;
        if (ending === 'aborted') await pull.close();
        else world.aws.tasks.findLast(({ status }) => status === 'RUNNING').kill();
        return { fault: 'silent' };
      },
    };
    const pull = await repo.openPull({ head: tree.commit(withBug(LAST)) });
    await world.idle();
    const { byRepository, byPass } = await expectBooksToBalance();
    expect(byRepository.at(-1).costUsd).toBeLessThan(ending === 'aborted' ? 0.05 : 0.6);
    expect(byPass.some(({ name }) => name === 'lost')).toBe(ending === 'killed');
  },
);
