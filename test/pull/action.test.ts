import { readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { startAnthropic } from '../../lib/local/anthropic/anthropic.ts';
import { startGitHub } from '../../lib/local/github/github.ts';
import { repliesOn } from '../e2e/world.ts';
import { runStep } from '../github/step.ts';
import { scripted } from '../support/model.ts';
import { createRepository } from '../support/repository.ts';
import { CASES, play } from './cases.ts';
import { ENABLED, FIX_CASES, lastRequest, openFixing, playFix } from './fix-cases.ts';
import { keepsThePromise, SEQUENCES } from './sequences.ts';
import { BUGGY } from './stage.ts';

/** The sample in the manual decides which events start a job here, and what its token may do. */
const WORKFLOWS = ['action', 'triage'].map((page) => {
  const manual = readFileSync(new URL(`../../docs/${page}.md`, import.meta.url), 'utf8');
  return parse(/```yaml\n(name:.*?)```/s.exec(manual)[1]);
});
const workflowFor = ({ event, action }) => WORKFLOWS.find(({ on }) => on[event]?.types.includes(action));
const permissionsFor = (delivery) => ({
  ...Object.fromEntries(
    Object.entries(workflowFor(delivery).permissions).map(([name, level]) => [name.replace('-', '_'), level]),
  ),
  ...host.morePermissions,
});

const repos = [];
const jobs = [];
let heard = 0;

async function runJob(delivery, rerunBy) {
  const { event, payload } = delivery;
  const repo = repos.find(({ name }) => name === payload.repository.name);
  const distrusted = repo.pulls.find(({ number }) => number === payload.pull_request?.number)?.fork;
  const env = {
    ANTHROPIC_API_KEY: distrusted ? '' : host.anthropic.apiKey,
    ANTHROPIC_BASE_URL: host.anthropic.url,
    GITHUB_SERVER_URL: host.github.url,
    GITHUB_API_URL: host.github.apiUrl,
    GITHUB_REPOSITORY: `${repo.owner}/${repo.name}`,
    GITHUB_RUN_ATTEMPT: rerunBy ? '2' : '1',
    GITHUB_TOKEN: repo.actionsToken(distrusted ? 'read-only' : permissionsFor(delivery)),
  };
  const actor = rerunBy ?? payload.sender.login;
  const { status, summary } = await runStep({ env }, { name: event, event: payload, actor });
  // A job that a comment outside threads starts is a check of no pull request.
  const commit = payload.pull_request?.head.sha ?? payload.merge_group?.head_sha;
  jobs.push({ repo, commit, delivery, passes: status === 0, text: summary });
}

const host = {
  script: {},
  async addRepo(files) {
    const tree = createRepository(files);
    const repo = await host.github.addRepo({ dir: tree.dir, name: `shop-${repos.length + 1}` });
    repos.push(repo);
    tree.git('switch', '--quiet', '--create', 'work');
    return { tree, repo };
  },
  /** Runs the jobs that are due one at a time, as the workflow's `concurrency` does. */
  async idle() {
    const { deliveries } = host.github.webhooks;
    while (heard < deliveries.length) {
      const delivery = deliveries[heard++];
      const { event, payload } = delivery;
      // The job's `if`.
      const wanted = event !== 'issue_comment' || payload.comment.body.includes('/review');
      if (wanted && workflowFor(delivery)) await runJob(delivery);
    }
  },
  missesPushToBase: true,
  afterCommit: 'cannot see CI',
  repeatLast: (subject) => runJob(lastRequest(host.github, subject), 'maintainer'),
  checkAt: (repo, commit) => jobs.findLast((job) => job.repo === repo && job.commit === commit),
  async command(pull, text, by) {
    await pull.comment(text, by);
    await host.idle();
    const job = host.checkAt(pull.repo, pull.head);
    if (!job.passes && !by) await runJob(job.delivery, 'maintainer');
  },
};

beforeAll(async () => {
  host.github = await startGitHub();
  host.anthropic = await startAnthropic({ answer: (request) => scripted(host.script)(request) });
});
afterEach(() => {
  host.github.fault = undefined;
  host.morePermissions = undefined;
  heard = host.github.webhooks.deliveries.length;
  expect(host.github.unmodelled).toEqual([]);
});
afterAll(() => Promise.all([host.github.stop(), host.anthropic.stop()]));

test.for(Object.keys(CASES))('%s', { tags: 'slow' }, (name) => play(name, host));
test.for(Object.keys(FIX_CASES))('%s', { tags: 'slow' }, (name) => {
  host.morePermissions = { contents: 'write' };
  return playFix(name, host);
});

test('with the sample’s permissions, a fix is posted as a patch', async () => {
  const { pull, act } = await openFixing(host, ENABLED, BUGGY);
  await act(pull.comment('/review fix'));
  expect(repliesOn(pull)).toEqual([expect.stringMatching(/not committed.*Contents: write.*git apply/s)]);
});

test('a maintainer is told if a request cannot even be admitted', { tags: 'slow' }, async () => {
  const { pull, act } = await openFixing(host, ENABLED, BUGGY);
  host.github.fault = ({ name }) => (name === 'addReaction' ? 'fail-before' : undefined);
  await act(pull.comment('/review fix'));
  expect(repliesOn(pull)).toEqual([expect.stringContaining('could not carry out this command')]);
});

test('no sequence of events lets unreviewed code through', { tags: 'slow', timeout: SEQUENCES * 200_000 }, () =>
  keepsThePromise(host),
);
