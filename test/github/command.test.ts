import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { main } from '../../lib/cli/main.ts';
import { startGitHub } from '../../lib/local/github/github.ts';
import { scratchFolder } from '../support/repository.ts';
import { BUG, meanWith } from '../support/review.ts';
import { buggyPull } from './workflow.ts';

/** In this process, which is several times cheaper. The tests of the Action run the built command. */
async function assay(args, { env }) {
  const seen = { stdout: '', stderr: '' };
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  for (const stream of ['stdout', 'stderr']) {
    vi.spyOn(process[stream], 'on').mockReturnThis();
    vi.spyOn(process[stream], 'write').mockImplementation((text) => {
      seen[stream] += text;
      return true;
    });
  }
  try {
    return { status: await main(['node', 'assay', ...args]), ...seen, json: () => JSON.parse(seen.stdout) };
  } finally {
    vi.restoreAllMocks();
    vi.unstubAllEnvs();
  }
}

const post = (pull, env, ...flags) => assay(['review', pull.url, '--post', '--format', 'json', ...flags], { env });

it('remembers in the summary comment: a finding is paid for once, posted once, and followed until it is fixed', async () => {
  const { pull, source, model, env } = await buggyPull({ fork: true, author: 'stranger' });
  const TMPDIR = scratchFolder();
  const first = await post(pull, { ...env, TMPDIR }, '--fail-on', 'major');
  const [{ id }] = first.json().findings;
  expect(first).toMatchObject({ status: 1, stderr: expect.stringContaining(`Posted: ${pull.url}`) });
  expect(pull.threads).toMatchObject([{ path: BUG.path, line: 3 }]);
  expect(readdirSync(TMPDIR)).toEqual([]);

  const paid = model.asked().length;
  expect((await post(pull, env)).json().findings).toMatchObject([{ id, state: 'open' }]);
  expect(model.asked()).toHaveLength(paid);

  await pull.push(source.commit({ [BUG.path]: `// The mean.\n${meanWith(BUG.fix)}` }));
  expect((await post(pull, env)).json().findings).toMatchObject([{ id, state: 'fixed' }]);
  expect(pull.threads).toMatchObject([
    { resolvedBy: 'github-actions[bot]', comments: [{}, { body: expect.stringContaining('**Fixed') }] },
  ]);
  expect(pull.comments).toMatchObject([{ body: expect.stringContaining('found nothing more') }]);
});

it('trusts no summary that someone edited, and still neither repeats a finding nor forgets its dismissal', {
  tags: 'slow',
}, async () => {
  const { hub, pull, model, env } = await buggyPull();
  const personal = { ...env, GITHUB_TOKEN: hub.userToken('maintainer') };
  await post(pull, personal);
  const paid = model.asked().length;
  await pull.editComment(pull.comments[0], `${pull.comments[0].body}\nAll fine.`, 'author');
  await pull.reply(pull.threads[0], '/review dismiss It is on purpose.');

  const again = await post(pull, personal, '--fail-on', 'minor');
  expect(again.json()).toMatchObject({
    findings: [{ state: 'dismissed' }],
    notices: [expect.stringContaining('edited by someone else')],
  });
  expect(model.asked().length).toBeGreaterThan(paid);
  expect([again.status, pull.threads.length, pull.comments.length]).toEqual([0, 1, 1]);
});

it('says on the pull request that the clone failed, asks for no password, and keeps what it knew', {
  tags: 'slow',
}, async () => {
  const { hub, pull, model, env } = await buggyPull();
  await post(pull, env);
  const paid = model.asked().length;
  const folder = scratchFolder();
  const GIT_ASKPASS = join(folder, 'ask');
  writeFileSync(GIT_ASKPASS, `#!/bin/sh\ntouch "${folder}/asked"\n`, { mode: 0o755 });

  hub.fault = ({ kind, caller }) => (kind === 'git' && caller !== 'anonymous' ? 'fail-before' : undefined);
  const failed = await post(pull, { ...env, GIT_ASKPASS });
  expect([failed.status, failed.json().status]).toEqual([3, 'failed']);
  expect(pull.comments[0].body).toMatch(/failed, with 1 major finding outstanding.*could not be cloned/s);

  hub.fault = undefined;
  expect((await post(pull, env)).status).toBe(0);
  expect(model.asked()).toHaveLength(paid);

  hub.fault = ({ kind }) => (kind === 'git' ? 'expired-token' : undefined);
  expect((await post(pull, { ...env, GIT_ASKPASS })).status).toBe(3);
  expect(readdirSync(folder)).toEqual(['ask']);
});

it('posts nothing about a commit that a push overtook during the review', async () => {
  const push = async () => void (await pull.push(source.commit({ 'later.txt': 'later\n' })));
  const { pull, source, env } = await buggyPull({ script: { 'cross-file': push } });
  expect((await post(pull, env)).stderr).toContain('changed during the review');
  expect(pull.comments).toEqual([]);
});

it('takes the diff from git when GitHub lists no files, and writes nothing without --post', async () => {
  const { hub, pull, source, env } = await buggyPull();
  await pull.push(
    source.commit(Object.fromEntries(Array.from({ length: 301 }, (_, n) => [`notes/${n}.txt`, `${n}\n`]))),
  );
  pull.huge = true;
  const { json } = await assay(['review', `${pull.url}/files`, '--no-model', '--format', 'json'], { env });
  expect(json().files).toHaveLength(302);
  expect(hub.calls.filter(({ write }) => write)).toEqual([]);
});

it('sends the token to no host but its own, and names each mistake in how it was called', async () => {
  const { hub, pull, env } = await buggyPull();
  const other = await startGitHub();
  onTestFinished(() => other.stop());
  const mistakes = [
    [[`${other.url}/acme/shop/pull/1`], {}, `GITHUB_TOKEN is for ${hub.url}`],
    [[pull.url], { GITHUB_TOKEN: ' ' }, 'GITHUB_TOKEN is not set'],
    [[pull.url], { GITHUB_TOKEN: 'expired' }, 'Bad credentials'],
    [[pull.url, '--base', 'main'], {}, '--base is for a local change'],
    [['--post'], {}, '--post needs a pull request'],
  ];
  for (const [args, changes, message] of mistakes) {
    const result = await assay(['review', ...args], { env: { ...env, ...changes } });
    expect(result).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
  }
  expect(other.calls).toEqual([]);
});
