/** Each test loads what release 0.1.0 stored, in the middle of its work, and goes on. All model answers are scripted. */
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startDeployment } from '../../lib/local/deployment.ts';
import { startGitHub } from '../../lib/local/github/github.ts';
import * as debtScripts from '../debt/script.ts';
import { assay } from '../support/command.ts';
import * as scripts from '../support/model.ts';
import { scratchFolder } from '../support/repository.ts';
import { restoreAws, restoreBatches, restoreRepo } from './state.ts';
import { BUGS, createHistory, PROPS, playModel } from './story.ts';
import { fieldsOf, lackedBy, stackSurfaceOf } from './surface.ts';

const answer = playModel(scripts, debtScripts);
const pathOf = (name) => join(import.meta.dirname, '0.1.0', name);

const RECORDED_AT = Date.parse('2026-12-21T10:36:00Z');

/** As if it were an hour old, whatever the clock says, and with the address that the GitHub stand-in has now. */
function recording(name, github = undefined) {
  const shift = Math.round((Date.now() - 3_600_000 - RECORDED_AT) / 1000) * 1000;
  const text = readFileSync(pathOf(name), 'utf8')
    .replace(/\b179784\d{7}\b/g, (ms) => String(Number(ms) + shift))
    .replace(/2026-12-21T[\d:]{8}/g, (time) => new Date(Date.parse(`${time}Z`) + shift).toISOString().slice(0, 19));
  return JSON.parse(github ? text.replaceAll(JSON.parse(text).origin, github.url) : text);
}

async function json(args, env) {
  const result = await assay([...args, '--format', 'json'], { env });
  expect(result.status, result.stderr).toBe(0);
  return result.json();
}

const idsOf = (items) => Object.fromEntries(items.map(({ title, id }) => [title, id]));
const summariesOn = ({ comments }) => comments.filter(({ body }) => /^<!-- assay:v\d+:summary/m.test(body));

/** The push after the upgrade fixes one old finding and brings one new one. Nothing else may stir. */
function expectOnlyNews(pull, before) {
  const talk = ({ threads }) =>
    Object.fromEntries(
      threads.map(({ path, id, comments, resolvedBy }) => [path, [id, comments.length, !!resolvedBy]]),
    );
  const [id, comments] = talk(before)[BUGS.fixedAfter.path];
  expect(pull.threads).toHaveLength(before.threads.length + 1);
  expect(talk(pull)).toEqual({
    ...talk(before),
    [BUGS.fixedAfter.path]: [id, comments + 1, true],
    [BUGS.added.path]: [expect.any(Number), 1, false],
  });
  expect(summariesOn(pull).map(({ id }) => id)).toEqual([summariesOn(before)[0].id]);
  const [{ body }] = summariesOn(pull);
  for (const text of [pull.head, BUGS.open.title, BUGS.added.title]) expect(body).toContain(text);
  expect(body).not.toContain(BUGS.dismissed.title);
}

describe('a deployment', { tags: 'slow' }, () => {
  let world;
  let saved;
  let history;
  let repo;
  let pull;
  const command = (...args) => json(args, world.aws.environment);

  beforeAll(async () => {
    world = await startDeployment({ props: PROPS, model: { answer }, aws: { timeScale: 0.0005 } });
    saved = recording('deployment.json', world.github);
    history = createHistory(mkdtempSync(join(tmpdir(), 'assay-test-')));
    ({ repo, pull } = await restoreRepo(world.github, history.dir, saved.repo));
    await restoreAws(world.aws, saved);
    restoreBatches(world.anthropic, saved.batches);
  });
  afterAll(async () => {
    await world?.stop();
    if (history) rmSync(history.dir, { recursive: true });
  });

  test('keeps the logical id of all that holds state, and its outputs', () => {
    expect(lackedBy(stackSurfaceOf(world.assemblyDir), saved.stack)).toEqual([]);
  });

  test('goes on with a pull request: ids, threads and a dismissal are kept, and nothing is posted twice', async () => {
    expect((await command('stats', 'balances')).balances[0].freeUsd).toBeCloseTo(saved.balances[0].freeUsd, 6);
    const before = await command('inspect', pull.url);
    expect(before.report).toMatchObject({ status: 'complete', head: history.reviewed });

    // A question that the old release has answered is delivered once more.
    await world.github.webhooks.send({ ...saved.question, app: world.github.app, attempts: [] });
    await world.idle();
    expect(world.aws.executions.map(({ status }) => status)).toEqual(['SUCCEEDED']);
    await pull.push(history.pushed);
    await world.idle();
    expectOnlyNews(pull, saved.repo.pull);
    const { report } = await command('inspect', pull.url);
    expect(report).toMatchObject({ status: 'complete', head: history.pushed });
    expect(idsOf(report.findings)).toMatchObject(idsOf(before.report.findings));

    await pull.merge();
    await world.idle();
    const { outcomes, balances } = await command('stats');
    expect(outcomes.byRepository).toMatchObject([{ comments: 5, fixed: 2, dismissed: 1 }]);
    expect(balances[0].heldUsd).toBe(0);
    expect(balances[0].freeUsd).toBeCloseTo(saved.balances[0].freeUsd - world.anthropic.costUsd(), 4);
  });

  test('collects the unfinished batch, and keeps the debt issue with its ids and its tick', async () => {
    const ticks = ({ body }) => body.match(/\[[ x]\] <!-- debt:\w+/g);
    await repo.push('main', history.moreDebt);
    const sent = world.anthropic.requests.length;
    await world.aws.fireSchedule('Nightly');
    await world.idle();

    const asked = world.anthropic.requests.slice(sent).map(({ body }) => debtScripts.asked(body));
    expect(asked.filter(({ path }) => path === 'lib/find.js').map(({ pass }) => pass)).toEqual(['verify']);
    expect(repo.issues.map(({ id }) => id)).toEqual([saved.repo.issues[0].id]);
    expect(ticks(repo.issues[0]).sort()).toEqual(expect.arrayContaining(ticks(saved.repo.issues[0])));
    expect(ticks(repo.issues[0])).toHaveLength(3);
    expect(repo.issues[0].body).toContain(debtScripts.INJECTION.title);
    expect([world.aws.denials, world.github.unmodelled]).toEqual([[], []]);
  });
});

test('the memory that the Action left in its summary comment is taken up', async () => {
  const github = await startGitHub();
  onTestFinished(github.stop);
  const saved = recording('action.json', github);
  const history = createHistory(scratchFolder());
  const { repo, pull } = await restoreRepo(github, history.dir, saved.repo);
  const { env } = await scripts.standIn(answer);
  const access = { GITHUB_SERVER_URL: github.url, GITHUB_API_URL: github.apiUrl, GITHUB_TOKEN: repo.actionsToken() };

  await pull.push(history.pushed);
  const report = await json(['review', pull.url, '--post'], { ...env, ...access });
  expectOnlyNews(pull, saved.repo.pull);
  expect(report.notices.join()).not.toContain('cannot be read');
  const marked = saved.repo.pull.threads.map(({ comments }) => /:finding:(\w+)/.exec(comments[0].body)[1]);
  expect(report.findings.map(({ id }) => id)).toEqual(expect.arrayContaining(marked));
});

test('a JSON report serves as --previous, and the new one has all its fields', async () => {
  const previous = recording('report.json');
  const { dir, base, pushed } = createHistory(scratchFolder());
  const { env } = await scripts.standIn(answer);
  const range = ['--repo', dir, '--base', base, '--head', pushed];
  const report = await json(['review', ...range, '--previous', pathOf('report.json')], env);

  expect(idsOf(report.findings)).toMatchObject(idsOf(previous.findings));
  expect(Object.fromEntries(report.findings.map(({ title, state }) => [title, state]))).toEqual({
    [BUGS.fixedAfter.title]: 'fixed',
    [BUGS.dismissed.title]: 'open',
    [BUGS.open.title]: 'open',
    [BUGS.added.title]: 'new',
  });
  expect(lackedBy(fieldsOf(report), fieldsOf({ ...previous, memory: {} }))).toEqual([]);
});

test('the debt state folder is taken up with its items and its unfinished batch', async () => {
  const { file, batches, report: before } = recording('debt-state.json');
  const { dir } = createHistory(realpathSync(scratchFolder()));
  const nameFor = (gitDir) =>
    `${createHash('sha256')
      .update(JSON.stringify([gitDir]))
      .digest('hex')
      .slice(0, 32)}.json`;
  expect(nameFor(file.gitDir)).toBe(file.name);
  const home = scratchFolder();
  mkdirSync(join(home, 'assay/debt'), { recursive: true });
  writeFileSync(join(home, 'assay/debt', nameFor(join(dir, '.git'))), file.text);
  const { server, env } = await scripts.standIn(answer);
  restoreBatches(server, batches);

  const report = await json(['debt', '--repo', dir], { ...env, XDG_STATE_HOME: home });
  expect(idsOf(report.items)).toEqual({ ...idsOf(before.items), [debtScripts.INJECTION.title]: expect.any(String) });
  const asked = server.requests.map(({ body }) => debtScripts.asked(body));
  expect(asked.filter(({ path }) => path === 'lib/find.js').map(({ pass }) => pass)).toEqual(['verify']);
  expect(lackedBy(fieldsOf(report), fieldsOf(before))).toEqual([]);
});
