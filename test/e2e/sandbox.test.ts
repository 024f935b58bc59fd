import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { needsSandbox, projectWithClamp, SWAPPED, UNBOUNDED, VOLUME, VOLUME_SCRIPT } from '../support/sandbox.ts';
import { BASE, checkOf, PROPS, summaryOf, threadAbout, useDeployment } from './world.ts';

const props = { ...PROPS, sandbox: true };
const world = useDeployment({ props });
const containers = ({ tasks }) => tasks.map(({ container }) => container);
const stopsOf = ({ arn }) =>
  world.aws.calls.filter(({ operation, resource }) => operation === 'StopTask' && resource === arn);
const open = (...args) => world.during(() => world.open(...args));

test('in a task of its own, a false finding is refuted from a package, and a true one is reproduced', async () => {
  world.script = VOLUME_SCRIPT;
  const opened = await open({ ...(await projectWithClamp()), ...VOLUME.before }, VOLUME.after);
  const { pull, tasks } = opened;
  expect(containers(opened)).toEqual(['reviewer', 'sandbox']);
  expect(tasks[1].status).toBe('STOPPED');
  expect(stopsOf(tasks[1])).toHaveLength(1);
  expect(pull.threads).toHaveLength(1);
  expect(threadAbout(pull, UNBOUNDED).comments[0].body).toMatch(/Reproduced · Fix tested[\s\S]*got 10[\s\S]*got 11/);
  expect(summaryOf(pull)).not.toContain(SWAPPED.title);
});

test("an outsider's code runs only once a maintainer asks, and with no capacity the review goes on by reading", {
  tags: 'slow',
}, async () => {
  world.script = VOLUME_SCRIPT;
  const base = { ...VOLUME.before, '.github/assay.yml': 'triggers:\n  outsiders: true\n' };
  const opened = await open(base, VOLUME.after, { author: 'stranger', fork: true });
  expect(containers(opened)).toEqual(['reviewer']);
  expect(summaryOf(opened.pull)).toContain('No code was run, since the author has no write access');

  world.awsFault = ({ operation, resource }) =>
    operation === 'RunTask' && resource.includes('Sandbox') ? 'no-capacity' : undefined;
  await world.during(() => opened.pull.comment('/review'));
  expect(summaryOf(opened.pull)).toMatch(/There was no sandbox.*Capacity is unavailable/);
  expect(checkOf(opened.pull).title).not.toMatch(/incomplete/i);
});

test.each([
  ['a change to prose', BASE, { 'README.md': '# The shop\n' }],
  ['a repository that has turned it off', { '.github/assay.yml': 'sandbox:\n  enabled: false\n' }, VOLUME.after],
])('none is started for %s', { tags: 'slow' }, async (_, base, changes) => {
  expect(containers(await open(base, changes))).toEqual(['reviewer']);
});

test('it is stopped in the middle of a script when the review is aborted', { tags: 'slow' }, async () => {
  needsSandbox();
  const { promise: running, resolve } = Promise.withResolvers();
  const call = (script) => ({ tools: [{ name: 'run_script', input: { script } }] });
  world.script = { file: ({ turn }) => (turn === 1 ? call('true') : (resolve() ?? call('sleep 100'))) };
  const { tasks, runs } = await world.during(async () => {
    const { tree, repo } = await world.addRepo(BASE);
    const pull = await repo.openPull({ head: tree.commit(VOLUME.after) });
    await running;
    await pull.close();
  });
  expect(runs[0].status).toBe('ABORTED');
  expect(tasks[1]).toMatchObject({ container: 'sandbox', status: 'STOPPED' });
  expect(stopsOf(tasks[1])).toHaveLength(1);
  // It ended when asked, and did not have to be killed.
  expect([0, 143]).toContain(tasks[1].exitCode);
});

describe('the template', () => {
  async function resources(type) {
    const { Resources } = JSON.parse(readFileSync(join(world.assemblyDir, 'Assay.template.json'), 'utf8'));
    return Object.entries(Resources).flatMap(([id, { Type, Properties }]) =>
      Type === type ? { id, ...Properties } : [],
    );
  }
  const own = async (type) => (await resources(type)).filter(({ id }) => id.startsWith('AssaySandbox'));

  test('gives the sandbox no task role, no secret and no variable', async () => {
    const [task] = await own('AWS::ECS::TaskDefinition');
    expect(task).not.toHaveProperty('TaskRoleArn');
    expect(task.ContainerDefinitions).toHaveLength(1);
    expect(task.ContainerDefinitions[0]).not.toHaveProperty('Secrets');
    expect(task.ContainerDefinitions[0]).not.toHaveProperty('Environment');
    expect(await own('AWS::IAM::Role')).toHaveLength(1);
    const actions = (await own('AWS::IAM::Policy'))
      .flatMap(({ PolicyDocument }) => PolicyDocument.Statement)
      .flatMap(({ Action }) => Action);
    expect(new Set(actions.map((action) => action.split(':')[0]))).toEqual(new Set(['ecr', 'logs']));
  });

  test("lets in only the reviewer's security group, and lets out only HTTPS", async () => {
    const [group] = await own('AWS::EC2::SecurityGroup');
    expect(group).not.toHaveProperty('SecurityGroupIngress');
    expect(group.SecurityGroupEgress).toMatchObject([{ FromPort: 443, ToPort: 443 }]);
    expect(await resources('AWS::EC2::SecurityGroupIngress')).toMatchObject([
      {
        GroupId: { 'Fn::GetAtt': [group.id, 'GroupId'] },
        SourceSecurityGroupId: { 'Fn::GetAtt': [expect.stringContaining('ReviewerFirewall'), 'GroupId'] },
      },
    ]);
  });
});
