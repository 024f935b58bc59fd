import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { assay } from '../support/command.ts';
import { scratchFolder } from '../support/repository.ts';
import { useHealthyDeployment } from './world.ts';

const world = useHealthyDeployment();

/**
 * An empty account, and a CDK app whose `cdk` and `docker` are scripts. That `cdk` synthesizes by copying the real
 * assembly, and the account gains a stack for each command in its log.
 */
function emptyAccount({ docker = 'echo " Architecture: aarch64"', fails = '', stacks, ...standing } = {}) {
  const cwd = scratchFolder();
  const files = {
    'cdk.json': '{}',
    'key.pem': world.github.app.privateKey,
    log: '',
    docker: `#!/bin/sh\n${docker}\n`,
    'node_modules/aws-cdk/bin/cdk': `
      const fs = require('node:fs');
      const args = process.argv.slice(2);
      if (args[0] === '${fails}') process.exit(1);
      if (args[0] === 'synth') fs.cpSync(${JSON.stringify(world.assemblyDir)}, args[args.indexOf('--output') + 1], { recursive: true });
      else fs.appendFileSync('log', args.slice(0, 2).join(' ') + '\\n');`,
  };
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), text, { mode: 0o755 });
  }
  const log = () => readFileSync(join(cwd, 'log'), 'utf8');
  const made = (command, stack) => (log().includes(command) ? { [stack]: 'CREATE_COMPLETE' } : {});
  world.standing = () => ({
    ecsRole: false,
    stacks: { ...stacks, ...made('bootstrap', 'CDKToolkit'), ...made('deploy', 'Assay') },
    ...standing,
  });
  world.aws.calls.length = 0;
  const writes = () => world.aws.calls.map(({ operation }) => operation).filter((name) => /^(Create|Put)/.test(name));
  return {
    log,
    writes,
    setup: (...args) => assay(['setup', ...args], { cwd, env: { CDK_DOCKER: join(cwd, 'docker') } }),
  };
}

test('set-up deploys nothing to an account with faults, and names them all', async () => {
  const decisions = { 'iam:CreateRole': 'explicitDeny', 'secretsmanager:PutSecretValue': 'implicitDeny' };
  const { setup, log, writes } = emptyAccount({ docker: 'exit 1', functions: 10, decisions });
  const { status, stdout, stderr } = await setup('--deploy');
  expect(stdout).toMatch(/^fault +Permissions .*may not use iam:CreateRole, secretsmanager:PutSecretValue\.$/m);
  expect(stdout).toMatch(/^warning +Lambda quota +The account may run 10 functions/m);
  expect(stdout).toMatch(/^fault +Docker/m);
  expect([status, stderr, log(), writes()]).toEqual([2, expect.stringContaining('Nothing was deployed'), '', []]);
});

test('set-up only checks unless it is told to deploy, also after a first deployment that rolled back', async () => {
  const stacks = { CDKToolkit: 'CREATE_COMPLETE', Assay: 'ROLLBACK_COMPLETE' };
  const { setup, log, writes } = emptyAccount({ docker: 'echo " Architecture: x86_64"', stacks });
  const [asked, checked] = await Promise.all([setup(), setup('--check')]);
  expect(asked).toMatchObject({ status: 2, stderr: expect.stringContaining('Add --deploy') });
  expect(asked.stdout).not.toContain('bootstrap');
  expect(checked).toMatchObject({ status: 0, stdout: expect.stringMatching(/needs QEMU.*\n.*architecture: 'x86_64'/) });
  expect([log(), writes()]).toEqual(['', []]);
});

test('set-up leads from an empty account to a checked deployment', async () => {
  const { setup, log, writes } = emptyAccount();
  const { aws, github } = world;
  aws.putSecret('AppSecret', '{}');
  const running = setup('--deploy', '--app-id', `${github.app.id}`, '--private-key', 'key.pem');
  running.child.stdout.on('data', (text) => {
    if (text.includes('Waiting'))
      github.installations.push({
        id: 1,
        owner: 'acme',
        app: github.app,
        permissions: github.app.permissions,
        repos: [],
      });
  });
  const { status, stdout } = await running;
  expect(log()).toBe('bootstrap aws://123456789012/us-east-1\ndeploy Assay\n');
  expect(writes()).toEqual(['CreateServiceLinkedRole', 'PutSecretValue']);
  expect(stdout).toMatch(
    /^Checked the account 123456789012[\s\S]*Waiting[\s\S]*^Checked the stack Assay[\s\S]*^ok +Model/m,
  );
  expect([status, stdout]).toEqual([0, expect.stringMatching(/0 faults, 0 warnings\.\n$/)]);
});

test('set-up stops at a failed step, a wrong stack and a folder with no CDK app', async () => {
  const { setup, log } = emptyAccount({ fails: 'bootstrap' });
  const ends = await Promise.all([
    setup('--deploy'),
    setup('--stack', 'Other'),
    assay(['setup'], { cwd: scratchFolder() }),
  ]);
  expect(ends).toMatchObject(
    [/"cdk bootstrap" failed/, /no stack Other.*are: Assay/, /no cdk\.json/].map((words) => ({
      status: 2,
      stderr: expect.stringMatching(words),
    })),
  );
  expect(log()).toBe('');
});
