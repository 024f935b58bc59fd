/**
 * Records what the users of a release have stored: `node test/upgrade/record.ts CHECKOUT FOLDER`, where CHECKOUT is
 * that release, built. Its own stand-ins and scripted answers are used. A recording is never made again or edited.
 */
import '../support/environment.ts';
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { GetObjectCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { saveAws, saveBatches, saveRepo, storageOf } from './state.ts';
import { BUGS, createHistory, PROPS, playModel } from './story.ts';
import { stackSurfaceOf, surfaceOf } from './surface.ts';

const COMMANDS = ['review', 'debt', 'config', 'setup', 'doctor', 'inspect', 'stats', 'eval'];
const NOTE = "Recorded against the stand-ins. The model's answers are scripted.";

const [root, folder] = process.argv.slice(2).map((path) => resolve(path));
const load = (path) => import(join(root, path));
const { startDeployment } = await load('lib/local/deployment.ts');
const { startGitHub } = await load('lib/local/github/github.ts');
const { assay } = await load('test/support/command.ts');
const answer = playModel(await load('test/support/model.ts'), await load('test/debt/script.ts'));

const scratch = mkdtempSync(join(tmpdir(), 'assay-record-'));
mkdirSync(join(scratch, 'shop'));
const history = createHistory(join(scratch, 'shop'));
const world = await startDeployment({ props: PROPS, model: { answer }, aws: { timeScale: 0.0005 } });
const { aws, anthropic } = world;
const modelEnv = { ANTHROPIC_API_KEY: anthropic.apiKey, ANTHROPIC_BASE_URL: anthropic.url };
const threadOf = (pull, { path }) => pull.threads.find((thread) => thread.path === path);
const save = (name, value) =>
  writeFileSync(join(folder, name), `${JSON.stringify({ note: NOTE, ...value }, null, 1)}\n`);

async function run(args, env, status = 0) {
  const result = await assay(args, { env });
  assert.equal(result.status, status, result.stdout + result.stderr);
  return result;
}

/** Leaves the batch that `act` sends unfinished, and gives what the service will later hold for it. */
async function withUnfinishedBatch(act) {
  const before = anthropic.batches.all.length;
  anthropic.batches.endAfterPolls = Infinity;
  await act();
  await anthropic.batches.end();
  anthropic.batches.endAfterPolls = 1;
  return saveBatches(anthropic.batches.all.slice(before));
}

async function closeNight() {
  const { s3, Bucket } = storageOf(aws);
  const Key = `runs/${aws.executions.at(-1).name}/roster.json`;
  const roster = JSON.parse(await (await s3.send(new GetObjectCommand({ Bucket, Key }))).Body.transformToString());
  await s3.send(new PutObjectCommand({ Bucket, Key, Body: JSON.stringify({ ...roster, closesAt: Date.now() }) }));
}

async function recordDeployment() {
  const { github } = world;
  const settled = (act) => act.then(async (result) => (await world.idle()) ?? result);
  const repo = await github.addRepo({ dir: history.dir, base: history.base });
  const pull = await settled(repo.openPull({ head: history.opened }));
  await settled(pull.push(history.reviewed));
  await settled(pull.reply(threadOf(pull, BUGS.dismissed), '/review dismiss: item 0 is the header'));
  await settled(pull.reply(threadOf(pull, BUGS.open), 'Can that happen?', 'author'));
  const { guid, event, action, payload } = github.webhooks.deliveries.findLast(
    (one) => one.event === 'pull_request_review_comment' && one.payload.sender.login === 'author',
  );

  await settled(aws.fireSchedule('Nightly'));
  repo.issues[0].body = repo.issues[0].body.replace('[ ] <!-- debt:', '[x] <!-- debt:');
  await repo.push('main', history.moreDebt);
  const batches = await withUnfinishedBatch(async () => {
    await aws.fireSchedule('Nightly');
    while (aws.executions.at(-1).status === 'RUNNING' || !anthropic.batches.all.at(-1).polls) {
      await new Promise((wake) => setTimeout(wake, 500));
      if (aws.executions.at(-1).states.includes('Batches run')) await closeNight();
    }
    await world.idle();
  });

  const stats = (await run(['stats', 'balances', '--format', 'json'], aws.environment)).json();
  save('deployment.json', {
    origin: github.url,
    stack: stackSurfaceOf(world.assemblyDir),
    balances: stats.balances,
    question: { guid, event, action, payload },
    repo: saveRepo(repo),
    batches,
    ...(await saveAws(aws)),
  });
}

async function recordAction() {
  const github = await startGitHub();
  const repo = await github.addRepo({ dir: history.dir, base: history.base });
  const pull = await repo.openPull({ head: history.opened });
  const event = join(scratch, 'event.json');
  writeFileSync(event, JSON.stringify({ action: 'opened', pull_request: { number: pull.number } }));
  const env = {
    ...modelEnv,
    GITHUB_SERVER_URL: github.url,
    GITHUB_API_URL: github.apiUrl,
    GITHUB_TOKEN: repo.actionsToken(),
    GITHUB_REPOSITORY: 'acme/shop',
    GITHUB_EVENT_NAME: 'pull_request',
    GITHUB_EVENT_PATH: event,
    GITHUB_TRIGGERING_ACTOR: pull.author,
    GITHUB_OUTPUT: join(scratch, 'output'),
    GITHUB_STEP_SUMMARY: join(scratch, 'summary'),
    RUNNER_TEMP: scratch,
  };
  await run(['action'], env);
  await pull.reply(threadOf(pull, BUGS.dismissed), '/review dismiss: item 0 is the header');
  await pull.push(history.reviewed);
  await run(['action'], env);
  save('action.json', { origin: github.url, repo: saveRepo(repo) });
  await github.stop();
}

async function recordCommand() {
  const review = ['review', '--repo', history.dir, '--base', history.base, '--head', history.reviewed];
  writeFileSync(join(folder, 'report.json'), (await run([...review, '--format', 'json'], modelEnv)).stdout);

  const env = { ...modelEnv, XDG_STATE_HOME: join(scratch, 'state') };
  const debt = ['debt', '--repo', history.dir, '--format', 'json'];
  history.git('switch', '--quiet', '--detach', history.base);
  const report = (await run(debt, env)).json();
  history.git('switch', '--quiet', 'main');
  const batches = await withUnfinishedBatch(() => run([...debt, '--timeout', '5'], env, 3));
  const state = join(env.XDG_STATE_HOME, 'assay/debt');
  const [name] = readdirSync(state);
  const file = { gitDir: join(history.dir, '.git'), name, text: readFileSync(join(state, name), 'utf8') };
  save('debt-state.json', { file, batches, report });
}

try {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'surface.json'), `${JSON.stringify(surfaceOf(root, COMMANDS), null, 1)}\n`);
  await recordAction();
  await recordCommand();
  await recordDeployment();
} finally {
  await world.stop();
  rmSync(scratch, { recursive: true, force: true });
}
