import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { readMarker } from '../../lib/report/comments/markers.ts';
import { assay } from '../support/command.ts';
import { finding, quoteOf } from '../support/model.ts';
import {
  BASE,
  checkOf,
  LAST,
  MEAN,
  moduleWith,
  repliesOn,
  summaryOf,
  threadAbout,
  useDeployment,
  withBug,
  withFix,
} from './world.ts';

const world = useDeployment({ instances: 2 });

const FIRST = {
  path: 'src/first.js',
  code: '  return count > 0 ? items[1] : null;',
  title: 'The second item is taken for the first',
  body: 'Indexes start at zero, so the first item is skipped.',
};
const EMPTY = {
  path: 'src/empty.js',
  code: '  return count < 0;',
  title: 'No list is ever empty',
  body: 'A length is never below zero, so this is always false.',
};
const BUGS = [LAST, MEAN, FIRST, EMPTY];
const said = (thread) =>
  thread.comments.slice(1).map(({ author, body }) => `${author}: ${body.replace(/<!--.*-->\s*/, '')}`);
const harmless = (version) => ({ 'lib/size.js': moduleWith('size', `  return count + ${version};`) });

test('the life of a pull request', { timeout: 400_000 }, async () => {
  world.script = finding(BUGS);
  const base = { ...BASE, '.github/assay.yml': 'conversation: { maxReplies: 1 }\n' };
  const changes = { ...withBug(LAST), ...withBug(MEAN), ...withBug(FIRST) };
  const { tree, repo, pull, passes } = await world.during(() => world.open(base, changes));
  const push = (files) => world.during(() => pull.push(tree.commit(files)));
  expect(passes).toEqual(['cross-file', 'file', 'verify', 'verify', 'verify']);
  const [last, mean, first] = BUGS.map((bug) => threadAbout(pull, bug));

  // A push pays to verify the new finding alone, and only that is posted.
  const pushed = await push(withBug(EMPTY));
  expect(pushed.passes).toEqual(['cross-file', 'file', 'verify']);
  const verified = pushed.asked.find(({ pass }) => pass === 'verify').prompt;
  expect(verified.split('<claim ').at(-1)).toContain(EMPTY.title);
  expect([pull.reviews.length, pull.threads.length]).toEqual([2, 4]);
  const empty = threadAbout(pull, EMPTY);

  // A fix is checked, answered and resolved.
  expect((await push(withFix(LAST))).passes).toEqual(['cross-file', 'file', 'recheck']);
  expect(said(last)).toEqual([expect.stringMatching(/^assay\[bot\]: \*\*Fixed as of/)]);
  expect(last.resolvedBy).toBe('assay[bot]');

  // A reply is answered, up to the cap. A bot and a bystander are not.
  world.script.answer = () => ({ body: 'The list can be empty here.', evidence: [quoteOf(MEAN.path, MEAN.code)] });
  world.github.webhooks.hold();
  await pull.reply(mean, 'Can that happen?', 'author');
  await pull.reply(mean, 'Are you sure?', 'author');
  await pull.reply(empty, 'I agree.', 'other[bot]');
  await pull.reply(empty, '/review dismiss', 'visitor');
  expect((await world.during(() => world.github.webhooks.release())).passes).toEqual(['answer']);
  expect(said(mean).slice(2)).toEqual([expect.stringContaining('can be empty here')]);
  expect(summaryOf(pull)).toContain(EMPTY.title);

  // Assay concedes one finding and a maintainer dismisses another. Both leave the summary and the check at once.
  world.script.answer = () => ({ body: 'You are right: the first item is a header.', concedes: true });
  await world.during(() => pull.reply(first, 'Item 0 is the header row.'));
  expect((await world.during(() => pull.reply(empty, '/review dismiss: it is a placeholder'))).tasks).toEqual([]);
  expect([first.resolvedBy, empty.resolvedBy]).toEqual(['assay[bot]', 'assay[bot]']);
  for (const { title } of [FIRST, EMPTY]) expect(summaryOf(pull)).not.toContain(title);
  expect(checkOf(pull).title).toBe('1 major finding');

  // A rebase and a squash, pushed by force, change nothing and cost nothing.
  tree.git('switch', '--quiet', 'main');
  await repo.push('main', tree.commit({ 'NEWS.md': 'News.\n' }));
  tree.git('rebase', '--quiet', 'main', 'work');
  expect((await world.during(() => pull.push(tree.git('rev-parse', 'HEAD')))).asked).toEqual([]);
  tree.git('reset', '--soft', 'main');
  expect((await push({})).asked).toEqual([]);
  expect(summaryOf(pull)).toContain(pull.head);

  // Five pushes that come within the time to settle make one review.
  world.github.webhooks.hold();
  for (const version of [1, 2, 3, 4, 5]) await pull.push(tree.commit(harmless(version)));
  const burst = await world.during(() => world.github.webhooks.release());
  expect([burst.runs.length, burst.tasks.length]).toEqual([5, 1]);
  expect(burst.passes).toEqual(['cross-file', 'file']);
  expect(summaryOf(pull)).toContain(pull.head);

  pull.react(mean.comments[0], 'THUMBS_UP');
  expect((await world.during(() => pull.merge())).tasks).toEqual([]);
  expect(pull.reviews.filter(({ body }) => body !== '')).toHaveLength(2);
  expect([last, mean, first, empty].map(({ comments }) => comments.length)).toEqual([2, 4, 3, 5]);

  const { stdout } = await assay(['stats', 'outcomes', '--format', 'json'], { env: world.aws.environment });
  const { byRepository, learned } = JSON.parse(stdout).outcomes;
  expect(byRepository).toMatchObject([{ comments: 4, fixed: 1, dismissed: 2, ignored: 1, thumbsUp: 1, actedOn: 0.5 }]);
  expect(learned[0].lessons.map(({ reason }) => reason).sort()).toEqual([
    'Item 0 is the header row.',
    'it is a placeholder',
  ]);

  // The next pull request is reviewed with what maintainers taught.
  const { asked } = await world.during(() => repo.openPull({ head: tree.commit(harmless(6)) }));
  expect(asked.some(({ shared, prompt }) => (shared + prompt).includes('it is a placeholder'))).toBe(true);
});

test('commands pause, resume, ask, file follow-ups and review afresh', { tags: 'slow', timeout: 300_000 }, async () => {
  const followUps = [{ title: 'Cache the size', body: 'It is worked out on each call.', path: null }];
  world.script = { 'cross-file': () => ({ followUps }), answer: () => ({ body: 'It counts the items.' }) };
  const { tree, repo, pull } = await world.open(BASE, harmless(1));
  const command = (text) => world.during(() => pull.comment(text));
  expect(checkOf(pull).conclusion).toBe('success');

  await command('/review pause');
  expect((await world.during(() => pull.push(tree.commit(harmless(2))))).tasks).toEqual([]);
  expect(summaryOf(pull)).toContain('Reviews are paused');
  expect((await command('/review resume')).passes).toEqual(['cross-file', 'file']);
  const afresh = await command('/review full security');
  expect(afresh.passes).toEqual(['cross-file', 'file']);
  expect(JSON.stringify(afresh.asked[0].request)).toContain('OWASP');

  await command('/review follow-ups');
  await command('/review FOLLOW UPS');
  await command('/review ask what does size do?');
  await command('/review everything');
  expect(repo.issues).toMatchObject([{ title: 'Cache the size' }]);
  expect(repliesOn(pull)).toEqual([
    expect.stringContaining(`#${repo.issues[0].number}`),
    expect.stringContaining(`#${repo.issues[0].number}`),
    expect.stringContaining('It counts the items.'),
    expect.stringMatching(/is not a command.*\/review help/s),
  ]);
});

const ACTS = {
  pushBug: ({ pull, tree }) => pull.push(tree.commit(withBug(MEAN))),
  pushFix: ({ pull, tree }) => pull.push(tree.commit(withFix(LAST))),
  pushOther: ({ pull, tree }, step) => pull.push(tree.commit(harmless(step))),
  forceBack: ({ pull, tree, start }) =>
    pull.head === start || pull.push(tree.git('reset', '--quiet', '--hard', start) || start),
  ask: ({ pull }) => pull.comment('/review'),
  closeAndReopen: ({ pull }) => pull.close().then(() => pull.reopen()),
};
const Until = fc.constantFrom('at once', 'Context', 'Review', 'Route', 'idle');
const Step = fc.record({
  act: fc.constantFrom(...Object.keys(ACTS)),
  // Which of the deliveries so far arrive after this act, early, late or again, and how far the runs get before the next.
  arrivals: fc.array(fc.nat(), { minLength: 1, maxLength: 2 }),
  until: Until,
});
const startsRun = ({ event, payload }) =>
  ['pull_request', 'issue_comment'].includes(event) && !payload.sender.login.endsWith('[bot]');
const SCHEDULES = Number(process.env.ASSAY_SCHEDULES ?? 2);

test('events in any order, repeated or late, leave no double comment and no stale summary', {
  timeout: SCHEDULES * 200_000,
}, async () => {
  const { webhooks } = world.github;
  world.script = finding(BUGS);

  async function live(opening, steps, shuffle) {
    const { tree, repo } = await world.addRepo(BASE);
    const start = tree.commit(withBug(LAST));
    const [from, outbox] = [webhooks.deliveries.length, []];
    webhooks.hold();
    const pull = await repo.openPull({ head: start });
    for (const [index, { act, arrivals, until }] of [{ arrivals: [0], until: opening }, ...steps].entries()) {
      await ACTS[act]?.({ pull, tree, start }, index);
      const news = webhooks.deliveries.slice(from).filter(startsRun);
      outbox.splice(0, outbox.length, ...news);
      const reached = new Promise((resolve) => {
        world.onEvent = ({ type, state }) => type === 'state-entered' && state === until && resolve();
      });
      for (const arrival of arrivals) await webhooks.send(outbox[arrival % outbox.length]);
      if (until !== 'at once') await Promise.race([reached, world.aws.idle()]);
    }
    const shuffled = outbox.map((one, index) => [shuffle[index % shuffle.length], one]).sort(([a], [b]) => a - b);
    await webhooks.release(() => shuffled.map(([, one]) => one));
    await world.idle();

    const threads = pull.threads.map(({ comments }) => comments);
    const titles = threads.map(([{ body }]) => BUGS.find(({ title }) => body.includes(title)).title);
    expect(titles).toEqual([...new Set(titles)]);
    for (const comments of threads) {
      const keys = comments.map(({ body }) => readMarker(body, 'reply'));
      expect(keys).toEqual([...new Set(keys)]);
    }
    expect(summaryOf(pull)).toContain(`/commit/${pull.head}`);
    expect(summaryOf(pull)).not.toMatch(/Reviewing|incomplete|failed|moved on/);
    for (const { path, code, title } of BUGS) {
      if (tree.git('ls-files', path) && tree.git('show', `HEAD:${path}`).includes(code))
        expect(titles).toContain(title);
    }
    expect(checkOf(pull).status).toBe('completed');
  }

  const order = fc.array(fc.nat(), { minLength: 8, maxLength: 8 });
  // Whatever the seed: a push after a finished review, and another while that one is being posted.
  const steps = [
    { act: 'pushBug', arrivals: [1, 0], until: 'Route' },
    { act: 'pushFix', arrivals: [1], until: 'at once' },
  ];
  const options = { numRuns: SCHEDULES, examples: [['idle', steps, [3, 2, 1]]], endOnFailure: true, unbiased: true };
  await fc.assert(fc.asyncProperty(Until, fc.array(Step, { minLength: 2, maxLength: 3 }), order, live), options);
});
