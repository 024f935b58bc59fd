import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { stands } from '../../lib/findings/standing.ts';
import { claimOf, quoteOf } from '../support/model.ts';
import { numbered } from '../support/repository.ts';
import { branch, reviewWith } from '../support/review.ts';

const CALL = '  return charge(order.card, order.total);';
const CONVERTS = '  const cents = amount * 100;';
const GUARD = '  if (order.total <= 0) throw new Error("empty");';
const UNITS = {
  path: 'pay.js',
  code: CALL,
  title: 'Dollars are passed for cents',
  body: 'The bank takes a hundredth.',
};
const ZERO = { path: 'pay.js', code: CALL, title: 'A zero total reaches the bank', body: 'The bank refuses it.' };
const LIMIT = { path: 'pay.js', code: CALL, title: 'Retries charge twice', body: 'The call is not idempotent.' };

const FILES = {
  pay: (on) => ({ 'pay.js': `${on ? '// Pays.\n' : ''}export function pay(order) {\n${CALL}\n}\n` }),
  bank: (on) => ({ 'bank.txt': `bank(amount):\n${on ? CONVERTS : '  const cents = amount;'}\n` }),
  route: (on) => ({ 'route.txt': `route(request):\n${on ? `${GUARD}\n` : ''}  dispatch(request);\n` }),
  retry: (on) => ({ 'retry.txt': `retries = ${on ? 3 : 0}\n` }),
  unread: (on) => ({ 'notes.txt': `${on}\n` }),
};
const lookUp = [
  { name: 'read_file', input: { path: 'bank.txt' } },
  { name: 'search', input: { pattern: 'order.total <= 0' } },
  { name: 'read_file', input: { path: 'retry.txt' } },
];

/** The lines that show a claim to be wrong, if the model has read them. */
function disproof(text, heard) {
  if (text.includes(UNITS.title)) return heard.includes(CONVERTS) && quoteOf('bank.txt', CONVERTS);
  if (text.includes(ZERO.title)) return heard.includes(GUARD) && quoteOf('route.txt', GUARD);
  return heard.includes('retries = 0') && quoteOf('retry.txt', 'retries = 0');
}
const reading = (tools, answer) => (asked) => (asked.turn === 1 ? { tools } : answer(asked, asked.heard.join('\n')));

/** A scripted model that answers only from what it is shown and what it reads. */
const MODEL = {
  file: reading(lookUp.slice(0, 1), (_, heard) => ({
    findings: [ZERO, ...(heard.includes(CONVERTS) ? [] : [UNITS])].map(claimOf),
  })),
  'cross-file': reading(lookUp.slice(2), (_, heard) => ({
    findings: heard.includes('retries = 3') ? [claimOf(LIMIT)] : [],
  })),
  verify: reading(lookUp, ({ prompt }, heard) => {
    const against = disproof(prompt.slice(prompt.lastIndexOf('<claim ')), heard);
    return { verdict: against ? 'refuted' : 'confirmed', evidence: [against || quoteOf('pay.js', CALL)] };
  }),
  recheck: reading(lookUp, ({ prompt }, heard) => {
    const against = disproof(prompt, heard);
    return {
      status: against ? 'fixed' : 'present',
      explanation: 'The code says so.',
      evidence: [against || quoteOf('pay.js', CALL)],
    };
  }),
};
const titles = ({ findings }) =>
  findings
    .filter(stands)
    .map(({ title, route }) => `${route} ${title}`)
    .sort();

async function play(start, steps) {
  const state = { pay: false, unread: false, ...start };
  const topic = branch(
    Object.assign({}, ...['bank', 'route', 'retry', 'unread'].map((name) => FILES[name](state[name]))),
  );
  await topic.push(FILES.pay(false), MODEL);
  const results = [];
  for (const [name, how] of steps) {
    state[name] = !state[name];
    const edit = FILES[name](state[name]);
    if (how !== 'push' && name !== 'pay') {
      topic.git('switch', '--quiet', 'main');
      topic.commit(edit);
      topic.git('switch', '--quiet', 'topic');
      topic.git(how, '-X', 'ours', 'main');
    }
    const result = await topic.push(edit, MODEL);
    expect(titles(result)).toEqual(titles(await reviewWith(await topic.change(), MODEL)));
    results.push(result);
  }
  return results;
}

const SOUND = { bank: true, route: true, retry: false };

test('a refutation ends with the guard that it quoted, and a clean result with the file that it read', async () => {
  const [guard, bank, unread] = await play(SOUND, [
    ['route', 'push'],
    ['bank', 'rebase'],
    ['unread', 'merge'],
  ]);
  expect(titles(guard)).toEqual([`post ${ZERO.title}`]);
  expect(titles(bank)).toContain(`post ${UNITS.title}`);
  expect(unread.asked).toEqual([]);
});

test('after any pushes, rebases and merges of the base, a review that builds on the last finds what a fresh one finds', {
  tags: 'slow',
  timeout: 300_000,
}, async () => {
  const start = fc.record({ bank: fc.boolean(), route: fc.boolean(), retry: fc.boolean() });
  const step = fc.tuple(
    fc.constantFrom('bank', 'route', 'retry', 'bank', 'route', 'pay'),
    fc.constantFrom('push', 'rebase', 'merge'),
  );
  const steps = fc.array(step, { minLength: 4, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(start, steps, async (first, rest) => void (await play(first, rest))),
    { numRuns: 5, endOnFailure: true },
  );
});

test('a line added above what a pass read costs nothing', async () => {
  const route = numbered(20) + FILES.route(true)['route.txt'];
  const { push, git, commit } = branch({ ...FILES.bank(true), 'route.txt': route, ...FILES.retry(false) });
  await push(FILES.pay(false), MODEL);
  git('switch', '--quiet', 'main');
  commit({ 'route.txt': `first\n${route}` });
  git('switch', '--quiet', 'topic');
  git('merge', 'main');
  expect((await push({}, MODEL)).asked).toEqual([]);
});

test('a question is judged afresh when what its verifier read has changed', async () => {
  const { push } = branch(FILES.retry(false));
  const verify = reading(lookUp, (_, heard) => ({
    verdict: heard.includes('retries = 3') ? 'confirmed' : 'plausible',
    evidence: [quoteOf('pay.js', CALL)],
  }));
  const script = { file: () => ({ findings: [claimOf(LIMIT)] }), verify };
  const [{ id, route }] = (await push(FILES.pay(false), script)).findings;
  expect(route).toBe('human');
  expect((await push(FILES.retry(true), script)).findings).toMatchObject([{ id, route: 'post', state: 'new' }]);
});
