import { beforeEach, describe, expect, it } from 'vitest';
import { findDeployment } from '../../lib/cli/deployment/deployment.ts';
import { examine } from '../../lib/setup/doctor/doctor.ts';
import { assay } from '../support/command.ts';
import { createRepository } from '../support/repository.ts';
import { useHealthyDeployment } from './world.ts';

const world = useHealthyDeployment();
let pull;
let repos = 0;

beforeEach(async () => {
  const source = createRepository({ 'a.txt': 'a\n' });
  world.github.webhooks.hold();
  const repo = await world.github.addRepo({ dir: source.dir, name: `shop-${++repos}` });
  pull = await repo.openPull({ head: source.base });
  await world.github.webhooks.release(() => []);
});

/** Each result that is not a pass, as one line. */
async function complaints(changes = {}) {
  const results = await examine({ ...world.deployment, ...changes });
  return results.flatMap(({ status, check, detail, mend }) => (mend ? `${status} ${check}: ${detail} ${mend}` : []));
}
const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

describe('assay doctor', () => {
  it('passes a healthy deployment, and changes nothing', async () => {
    await pull.comment('Looks good.');
    const { status, stdout } = await assay(['doctor']);
    expect(stdout).toMatch(/^ok +Deliveries +1 delivery in the last day, none lost\.$/m);
    expect(stdout).toMatch(/^ok +Fargate quota +The account may use 6 vCPUs/m);
    expect(stdout).toMatch(/\n0 faults, 0 warnings\.\n$/);
    expect(status).toBe(0);
    expect([world.github.calls.filter(({ write }) => write), world.aws.executions]).toEqual([[], []]);
  });

  it('tells a new deployment what to run, and exits with 1', async () => {
    world.aws.putSecret('AppSecret', '{}');
    world.aws.putSecret('ModelSecret', 'generated');
    const { status, json } = await assay(['doctor', '--format', 'json']);
    expect(json().filter((result) => result.mend)).toMatchObject([
      { check: 'GitHub App', status: 'fault', mend: 'Run "assay setup".' },
      { check: 'Model', status: 'fault', mend: expect.stringContaining('assay setup --model-key') },
    ]);
    expect(status).toBe(1);
  });

  it('names missing and needless permissions and missing events, with the page that mends them', async () => {
    const { app } = world.github;
    app.permissions = { checks: 'write', contents: 'read', metadata: 'read', pull_requests: 'read', secrets: 'read' };
    app.events = ['pull_request'];
    world.github.installations[0].permissions = app.permissions;
    expect(await complaints()).toEqual(
      matching(
        /^fault Permissions: .*lacks Issues: read, Pull requests: write\..*organizations\/acme\/settings\/apps\/assay\/permissions/,
        /^warning Permissions: .*no use for Secrets: read/,
        /^fault Events: .*to issue_comment, pull_request_review_comment\./,
      ),
    );
  });

  it('finds installations that are behind, suspended, not allowed or missing', async () => {
    const { installations } = world.github;
    const [installation] = installations;
    installation.permissions.contents = 'read';
    expect(await complaints()).toEqual(matching(/^warning Installations: acme has not accepted Contents: write/));
    installation.suspended = true;
    installations.push({
      ...installation,
      owner: 'stranger',
      suspended: false,
      permissions: installation.app.permissions,
    });
    expect(await complaints()).toEqual(matching(/^fault .*acme is suspended/, /^warning .*of stranger are ignored/));
    expect(await complaints({ allowedOwners: undefined })).toEqual(matching(/suspended/, /spend your money/));
    installations.length = 0;
    expect(await complaints()).toEqual(matching(/^fault .*not installed.*\/apps\/assay\/installations\/new/));
  });

  it('sees a wrong webhook secret in the deliveries, and a wrong address in the App', async () => {
    const { webhook } = world.github.app;
    const { secret } = webhook;
    webhook.secret = 'another';
    await pull.comment('One.');
    expect(await complaints()).toEqual(matching(/^fault Deliveries: .*got 401\. The App has another webhook secret/));
    webhook.secret = secret;
    await pull.comment('Two.');
    webhook.url = `${world.github.url}/elsewhere`;
    expect(await complaints()).toEqual(
      matching(/^fault Webhook: .*elsewhere, not to this/, /^warning Deliveries: Of 2/),
    );
  });

  it('reports a dead key, an empty account, a small quota and a broken secret without showing it', async () => {
    world.aws.putSecret('AppSecret', JSON.stringify({ appId: 7, privateKey: world.github.app.privateKey }));
    world.aws.putSecret('TrackersSecret', 'lin_api_secret');
    world.answer = { status: 400, message: 'Your credit balance is too low.' };
    const lines = await complaints({ vcpus: 8 });
    expect(lines).toEqual(
      matching(
        /^fault GitHub App: .*--app-id 7/,
        /^fault Model: .*Add credit/,
        /^warning Trackers/,
        /^warning Fargate.*reviews take 8/,
      ),
    );
    expect(lines.join()).not.toContain('lin_api');
  });

  it("warns of a new account's Lambda quota, and of arm64 tasks in a zone that may lack it", async () => {
    world.standing = () => ({ functions: 10 });
    const { task } = world.deployment;
    expect(task).toMatchObject({ architecture: 'arm64', zoneIds: ['use1-az1', 'use1-az2'] });
    const there = { ...task, zoneIds: ['use1-az1', 'use1-az3'] };
    expect(await complaints({ task: there })).toEqual(
      matching(/^warning Lambda quota: .*10 functions.*"Concurrent executions"/, /^warning Zones: .*availabilityZones/),
    );
    expect(await complaints({ task: { ...there, architecture: 'x86_64' } })).toEqual(matching(/Lambda quota/));
  });

  it('asks each model with a schema, and faults an answer that does not fit it', async () => {
    world.answer = { text: 'OK' };
    expect(await complaints()).toEqual(matching(/^fault Model: .*not in the required format/));
    expect(world.anthropic.requests.at(-1).body.output_config.format.schema.required).toEqual(['ok']);
  });

  it('does not pass a check that it could not make', async () => {
    const older = { model: { provider: 'bedrock', needsKey: false }, task: undefined, probeFromTask: undefined };
    expect(await examine({ ...world.deployment, ...older })).toContainEqual({
      check: 'Model',
      status: 'skipped',
      detail: expect.stringContaining('Deploy the stack again'),
    });
    world.awsFault = ({ service }) => (service === 'servicequotas' ? 'fail-before' : undefined);
    expect(await complaints()).toEqual(
      matching(/^unknown Fargate quota: AWS failed to give the Fargate quota/, /^unknown Lambda quota/),
    );
    await expect(findDeployment('Other')).rejects.toThrow(/stack Other in .*does not exist.*assay setup/);
  });

  it('finds nothing wrong once the schedule has had a lost delivery sent again', async () => {
    const { aws, github } = world;
    github.app.webhook.secret = 'another';
    await pull.comment('Lost.');
    github.app.webhook.secret = await world.deployment.readSecret('WebhookSecret');
    await aws.fireSchedule('Redelivery');
    await world.idle();
    expect(github.webhooks.deliveries.at(-1).attempts.map(({ status }) => status)).toEqual([401, 200]);
    expect(await complaints()).toEqual([]);
  });
});
