import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { startDeployment } from '../../lib/local/deployment.ts';
import { readMarker } from '../../lib/report/comments/markers.ts';
import { readRequest, scripted } from '../support/model.ts';
import { createRepository } from '../support/repository.ts';

/** The same in every file, so that the stack is synthesized once. */
export const PROPS = { shards: { files: 6 }, maxWaitSeconds: 600, allowedOwners: ['acme'], sandbox: false };

/**
 * One deployment for the tests of a file. A test sets `script` to play the model and `awsFault` or `github.fault` to
 * break a service. After each, nothing may be left running, open or refused.
 */
export function useDeployment({ instances = 1, ...options } = {}) {
  const world = {
    script: {},
    awsFault: undefined,
    onEvent: undefined,
    repos: [],
    /** A repository with `files` on its base branch, and its work tree. */
    async addRepo(files, more = {}) {
      const tree = createRepository(files);
      const repo = await world.github.addRepo({ dir: tree.dir, name: `shop-${world.repos.length + 1}`, ...more });
      world.repos.push(repo);
      tree.git('switch', '--quiet', '--create', 'work');
      return { tree, repo };
    },
    /** Opens a pull request and waits for all that follows. */
    async open(base, changes, pullOptions = {}) {
      const { tree, repo } = await world.addRepo(base);
      const pull = await repo.openPull({ head: tree.commit(changes), ...pullOptions });
      await world.idle();
      return { tree, repo, pull };
    },
    /** Does something, waits for all that follows, and gives what it caused. */
    async during(act) {
      const { anthropic, aws } = world;
      const [requests, executions, tasks] = [anthropic.requests.length, aws.executions.length, aws.tasks.length];
      const result = await act();
      await world.idle();
      const exchanges = anthropic.requests.slice(requests);
      const asked = exchanges.map(({ body }) => readRequest(body));
      return {
        ...result,
        asked,
        passes: asked.flatMap(({ pass, turn }) => (turn === 1 ? pass : [])).sort(),
        costUsd: exchanges.reduce((sum, { costUsd }) => sum + costUsd, 0),
        runs: aws.executions.slice(executions).filter(({ machine }) => !machine.includes('CleanUp')),
        tasks: aws.tasks.slice(tasks),
      };
    },
  };

  beforeAll(async () => {
    const deployment = await startDeployment({
      props: PROPS,
      model: { answer: (request) => scripted(world.script)(request) },
      aws: {
        instances,
        warmTasks: true,
        timeScale: 0.002,
        fault: (call) => world.awsFault?.(call),
        onEvent: (event) => world.onEvent?.(event),
      },
      ...options,
    });
    Object.assign(world, deployment);
  });
  afterEach(async ({ task }) => {
    Object.assign(world, { script: {}, awsFault: undefined, onEvent: undefined });
    world.github.fault = undefined;
    await world.idle();
    if (task.result?.state === 'fail') console.log(Object.values(world.aws.logs).flat().slice(-40).join('\n'));
    expect(world.aws.denials).toEqual([]);
    expect(world.github.unmodelled).toEqual([]);
    const checks = world.repos.flatMap(({ checkRuns }) => checkRuns);
    expect(checks.filter(({ app, status }) => app === 'assay' && status !== 'completed')).toEqual([]);
    const reviews = world.repos.flatMap(({ pulls }) => pulls).flatMap(({ reviews }) => reviews);
    expect(reviews.filter(({ state }) => state === 'PENDING')).toEqual([]);
  });
  afterAll(() => world.stop?.());
  return world;
}

/** An `awsFault` with which the function of one step cannot be called. */
export const failingStep =
  (name) =>
  ({ service, resource }) =>
    service === 'lambda' && resource.includes(name) ? 'fail-before' : undefined;

const marked = (pull, purpose) => pull.comments.filter(({ body }) => readMarker(body, purpose) !== undefined);

/** The one summary comment, if there is one. */
export function summaryPost(pull) {
  const summaries = marked(pull, 'summary');
  expect(summaries.length).toBeLessThan(2);
  return summaries[0];
}

export const summaryOf = (pull) => summaryPost(pull)?.body;
export const repliesOn = (pull) => marked(pull, 'reply').map(({ body }) => body);
export const checkOf = (pull) => pull.checks().findLast(({ app }) => app === 'assay');
export const threadAbout = (pull, { title }) => pull.threads.find(({ comments }) => comments[0].body.includes(title));

/** A module of one function, whose third line is `line`. */
export const moduleWith = (name, line) =>
  `export function ${name}(items) {\n  const count = items.length;\n${line}\n}\n`;

export const LAST = {
  path: 'src/last.js',
  code: '  return items[count];',
  fix: '  return items[count - 1];',
  title: 'The last item is never returned',
  body: 'The index of the last item is one below the count, so every call gives undefined.',
};
export const MEAN = {
  path: 'src/mean.js',
  code: '  return items.reduce((sum, item) => sum + item) / count;',
  fix: '  return items.reduce((sum, item) => sum + item, 0) / (count || 1);',
  title: 'An empty list throws',
  body: 'Without a first value, reduce throws a TypeError when the list has no items.',
};
const nameOf = ({ path }) => /(\w+)\.js$/.exec(path)[1];
export const withBug = (bug) => ({ [bug.path]: moduleWith(nameOf(bug), bug.code) });
export const withFix = (bug) => ({ [bug.path]: moduleWith(nameOf(bug), bug.fix) });
export const BASE = { 'README.md': '# Shop\n' };
