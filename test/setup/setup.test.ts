import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { connectApp } from '../../lib/setup/app/connect.ts';
import { storeModelKey } from '../../lib/setup/model-key.ts';
import { manifestOf, redeemCode, registrationUrl } from '../../lib/setup/wizard/manifest.ts';
import { runWizard } from '../../lib/setup/wizard/wizard.ts';
import { launchBrowser, noBrowser } from '../support/browser.ts';
import { assay } from '../support/command.ts';
import { createRepository, scratchFolder } from '../support/repository.ts';
import { useHealthyDeployment } from './world.ts';

const world = useHealthyDeployment({ enterprise: true });
const linkIn = (text) => /http:\/\/127\.0\.0\.1\S+/.exec(text)[0];

describe.skipIf(noBrowser)('assay setup in a browser', () => {
  let browser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());

  async function open(link) {
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    await page.goto(link);
    return { page, press: (name) => page.getByRole('button', { name }).click() };
  }

  it("takes a new deployment to an organisation's installed App, and shows no secret", async () => {
    const { aws, github, anthropic, deployment } = world;
    aws.putSecret('AppSecret', '{}');
    aws.putSecret('ModelSecret', 'not-yet');
    const running = assay(['setup']);
    onTestFinished(() => void running.child.kill());
    const { page, press } = await open(linkIn(await once(running.child.stdout, 'data')));

    const hostile = '"><img src=x>';
    await page.getByLabel('Organisation').fill(hostile);
    await press('Next');
    expect(await page.getByRole('alert').textContent()).toContain('such as "acme"');
    expect(await page.getByLabel('Organisation').inputValue()).toBe(hostile);
    await page.getByLabel('Organisation').fill('acme');
    await page.getByLabel('Anthropic API key').fill('sk-ant-mistyped');
    await press('Next');
    expect(await page.getByRole('alert').textContent()).toContain('The model key was not stored');
    expect(await page.content()).not.toContain('mistyped');

    await page.getByLabel('Anthropic API key').fill(` ${anthropic.apiKey} `);
    await press('Next');
    await press('Continue to GitHub');
    await press('Create GitHub App for acme');
    await press('Install');
    await page.getByText('Assay acme was installed on acme').waitFor();

    const { status, stdout, stderr } = await running;
    const app = github.apps.at(-1);
    expect([status, stderr]).toEqual([0, '']);
    expect(app.permissions).toEqual({
      checks: 'write',
      contents: 'read',
      issues: 'write',
      merge_queues: 'read',
      metadata: 'read',
      pull_requests: 'write',
      statuses: 'read',
    });
    expect(await deployment.readAppKey()).toEqual({ appId: app.id, privateKey: app.privateKey });
    expect(await deployment.readSecret('ModelSecret')).toBe(anthropic.apiKey);
    for (const secret of [anthropic.apiKey, app.webhook.secret, 'PRIVATE KEY']) expect(stdout).not.toContain(secret);

    // The least permissions are enough for a command to arrive and be answered.
    const source = createRepository({ 'a.txt': 'a\n' });
    const repo = await github.addRepo({ dir: source.dir, installed: false });
    github.webhooks.hold();
    const pull = await repo.openPull({ head: source.commit({ 'a.txt': 'b\n' }) });
    await github.webhooks.release(() => []);
    await pull.comment('/review help');
    await world.idle();
    expect(pull.comments.map(({ author }) => author)).toEqual(['maintainer', 'assay-acme[bot]']);
  });

  it('refuses a wrong state, and keeps the key of a personal App until it can be stored', async () => {
    const { github, deployment } = world;
    const said = [];
    const finished = runWizard(deployment, { port: 0, askForKey: false, say: (line) => said.push(line) });
    await expect.poll(() => said.length).toBe(1);
    const { origin } = new URL(linkIn(said[0]));
    for (const path of ['/', '/created?code=abc', `/created?code=abc&state=${'0'.repeat(48)}`, '/?state=%C3%A9']) {
      expect((await fetch(origin + path)).status).toBe(403);
    }
    expect(github.calls.filter(({ name, status }) => name.includes('app-manifests') && status !== 201)).toEqual([]);

    const { page, press } = await open(linkIn(said[0]));
    await page.getByLabel('File follow-ups').uncheck();
    await page.getByLabel('Resolve a thread').check();
    await press('Next');
    await press('Continue to GitHub');
    await page.getByLabel('GitHub App name').fill('Mine');
    world.awsFault = ({ operation }) => (operation === 'PutSecretValue' ? 'fail-before' : undefined);
    await press('Create GitHub App for maintainer');
    expect(await page.getByRole('alert').textContent()).toContain('AWS failed to store AppSecret');

    world.awsFault = undefined;
    await page.reload();
    expect(page.url()).toBe(`${github.url}/github-apps/mine/installations/new`);
    expect(await finished).toMatchObject({
      settingsUrl: `${github.url}/settings/apps/mine`,
      permissions: { contents: 'write', issues: 'read' },
    });
    expect((await deployment.readAppKey()).appId).toBe(github.apps.at(-1).id);
    await expect(fetch(origin)).rejects.toThrow();
  });
});

describe('assay setup with an existing App', () => {
  it('reads a key saved as UTF-16 and one from standard input, and sets the webhook', async () => {
    const { aws, github, anthropic, deployment } = world;
    aws.putSecret('AppSecret', '{}');
    aws.putSecret('ModelSecret', 'not-yet');
    github.app.webhook = { contentType: 'form' };
    const file = join(scratchFolder(), 'key.pem');
    writeFileSync(file, `\ufeff${github.app.privateKey.replaceAll('\n', '\r\n')}`, 'utf16le');

    const running = assay(['setup', '--app-id', `${github.app.id}`, '--private-key', file, '--model-key', '-']);
    running.child.stdin.end(`${anthropic.apiKey}\n`);
    expect(await running).toMatchObject({ status: 0, stdout: expect.stringContaining('/assay/installations/new') });
    const secret = await deployment.readSecret('WebhookSecret');
    expect(github.app.webhook).toEqual({ url: aws.outputs.WebhookUrl, secret, contentType: 'json' });
    expect(await deployment.readSecret('ModelSecret')).toBe(anthropic.apiKey);
  });

  it('stores nothing for a wrong key, or for an App that delivers elsewhere', async () => {
    const { aws, github, deployment } = world;
    aws.putSecret('AppSecret', '{}');
    const key = { appId: github.app.id, privateKey: github.app.privateKey };
    await expect(connectApp(deployment, { ...key, appId: 1 }, false)).rejects.toThrow(
      'does not accept this key for App 1',
    );
    await expect(connectApp(deployment, { ...key, privateKey: 'junk' }, false)).rejects.toThrow(
      'does not accept this key',
    );
    github.app.webhook.url = `${github.url}/elsewhere`;
    await expect(connectApp(deployment, key, false)).rejects.toThrow('Add --replace');
    expect(await deployment.readAppKey()).toBeUndefined();

    await connectApp(deployment, key, true);
    expect(github.app.webhook.url).toBe(aws.outputs.WebhookUrl);
  });

  it('does not drop a stored App unasked, or repeat a key that was given in place of its file', async () => {
    const file = join(scratchFolder(), 'key.pem');
    writeFileSync(file, world.github.app.privateKey);
    const [other, pasted] = await Promise.all([
      assay(['setup', '--app-id', '7', '--private-key', file]),
      assay(['setup', '--model-key', 'sk-ant-pasted']),
    ]);
    expect(other).toMatchObject({ status: 2, stderr: expect.stringContaining('Add --replace') });
    expect(pasted).toMatchObject({ status: 2, stderr: expect.not.stringContaining('sk-ant-pasted') });
  });
});

describe('the parts of set-up', () => {
  it('stores a model key that cannot be confirmed, and says so', async () => {
    world.answer = { status: 529 };
    expect(await storeModelKey(world.deployment, world.anthropic.apiKey)).toContain('could not confirm');
  });

  it('says what to do about a code that GitHub no longer knows', async () => {
    await expect(redeemCode(world.deployment, 'stale')).rejects.toThrow('--app-id ID --private-key FILE');
  });

  it('goes to github.com for its API, and makes the App public only for several listed owners', () => {
    const choices = { organisation: 'acme', features: [] };
    const deployment = { githubApiUrl: 'https://api.github.com' };
    expect(registrationUrl(deployment, choices, 's')).toBe(
      'https://github.com/organizations/acme/settings/apps/new?state=s',
    );
    const isPublic = (allowedOwners) => manifestOf({ ...deployment, allowedOwners }, choices, '').public;
    expect([undefined, ['acme'], ['acme', 'labs']].map(isPublic)).toEqual([false, false, true]);
  });
});
