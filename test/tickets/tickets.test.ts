import { expect, onTestFinished, test } from 'vitest';
import { jsonReply } from '../../lib/local/http.ts';
import { startTrackers } from '../../lib/local/trackers.ts';
import { TrackerTokens, trackerAccessFromEnv } from '../../lib/tickets/access.ts';
import { fetchTickets } from '../../lib/tickets/tickets.ts';

const CONFIG = { jira: ['PAY'], linear: ['eng'], shortcut: true };
const STORED = {
  jira: { 'PAY-1': { title: 'Refund', body: 'Refund in cents.' }, 'PAY-2': { title: 'Bare' } },
  linear: { 'ENG-7': { title: 'Retry', body: 'Retry twice.' }, 'ENG-8': { title: 'Bare' } },
  shortcut: {
    'sc-30': { title: 'Export', body: 'As CSV.', tasks: [{ description: 'Quote commas', complete: false }] },
  },
};

async function start(options = {}) {
  const trackers = await startTrackers({ ...STORED, ...options });
  onTestFinished(trackers.close);
  const read = (title, { config = CONFIG, access = {}, signal } = {}) =>
    fetchTickets({ title, body: '', branch: 'main' }, config, { ...trackers.access, ...access }, signal);
  return { ...trackers, read };
}

test('a ticket is read from each tracker', async () => {
  const { read, url } = await start();
  expect(await read('PAY-1, eng-7 and [sc-30]')).toEqual({
    notices: [],
    tickets: [
      { id: 'PAY-1', title: 'Refund', body: 'Refund in cents.', url: `${url}/browse/PAY-1` },
      { id: 'ENG-7', title: 'Retry', body: 'Retry twice.', url: 'https://linear.example/issue/ENG-7' },
      { id: 'sc-30', title: 'Export', body: 'As CSV.\n\n- [ ] Quote commas', url: 'https://shortcut.example/30' },
    ],
  });
});

test('a ticket with no description has an empty body', async () => {
  const { read } = await start();
  expect((await read('PAY-2 ENG-8')).tickets.map(({ body }) => body)).toEqual(['', '']);
});

test('nothing is asked for a prefix that is not configured', async () => {
  const { read, requests } = await start();
  const config = { jira: ['OPS'], linear: [], shortcut: false };
  expect(await read('PAY-1 ENG-7 sc-30 UTF-8', { config })).toEqual({ tickets: [], notices: [] });
  expect(requests).toEqual([]);
});

test('a scoped Jira token is used at the gateway, whose id is asked for once', async () => {
  const { read, requests } = await start({ jiraToken: 'scoped' });
  expect((await read('PAY-1 PAY-2')).tickets).toMatchObject([{ body: 'Refund in cents.' }, { title: 'Bare' }]);
  expect(requests.filter(({ path }) => path === '/_edge/tenant_info')).toHaveLength(1);
});

test('Jira Data Center is read with a personal token', async () => {
  const { read } = await start({ jiraToken: 'personal' });
  expect((await read('PAY-1')).tickets).toMatchObject([{ body: 'Refund in cents.' }]);
});

test('a prefix under two trackers is read from the one that has the ticket', async () => {
  const { read } = await start();
  const found = await read('ENG-7', { config: { ...CONFIG, jira: ['ENG'] } });
  expect(found).toMatchObject({ tickets: [{ title: 'Retry' }], notices: [] });
});

test.each([
  ['PAY-9', 'Jira', 'jiraToken'],
  ['ENG-9', 'Linear', 'linearToken'],
  ['SC-9', 'Shortcut', 'shortcutToken'],
])('%s is told apart as absent, refused or not set up', async (id, tracker, key) => {
  const { read } = await start();
  const notice = async (access) => (await read(id, { access })).notices.join();
  expect(await notice({})).toMatch(`${id} could not be read from ${tracker}: there is no such ticket`);
  expect(await notice({ [key]: 'wrong' })).toMatch('it refused the token');
  expect(await notice({ [key]: undefined })).toMatch(new RegExp(`${key} .* is not set`));
  expect(await notice({ [key]: 'hunter2\nx' })).toMatch(/^(?!.*hunter2).*odd character/s);
});

test.each([
  [jsonReply(500, {}), 'it answered HTTP 500'],
  [{ status: 429, headers: { 'retry-after': '60' }, body: '' }, 'its rate limit is reached'],
  [jsonReply(400, { errors: [{ message: 'x', extensions: { code: 'RATELIMITED' } }] }), 'its rate limit is reached'],
  [{ status: 200, headers: {}, body: '<html>Sign in</html>' }, 'the answer is not a ticket'],
  [{ status: 200, headers: {}, body: ' '.repeat(3_000_000) }, 'the answer is over 2 MiB'],
  [{ status: 307, headers: { location: '/elsewhere' }, body: '' }, 'it redirects elsewhere'],
])('a failing tracker is one notice, and the others are still read (%#)', async (reply, reason) => {
  const { read, fail, requests } = await start();
  fail('linear', reply);
  const { tickets, notices } = await read('ENG-7 ENG-8 PAY-1');
  expect(tickets).toMatchObject([{ id: 'PAY-1' }]);
  expect(notices).toEqual([expect.stringContaining(`ENG-7, ENG-8 could not be read from Linear: ${reason}`)]);
  expect(requests).toHaveLength(3);
});

test('a passing fault is tried again', async () => {
  const { read, fail } = await start();
  fail('shortcut', { status: 503, headers: { 'retry-after': '0' }, body: '' }, 1);
  expect((await read('sc-30')).tickets).toHaveLength(1);
});

test('a tracker that is silent or gone becomes a notice', async () => {
  const { read, fail, close } = await start();
  fail('jira', 'silence');
  expect((await read('PAY-1', { signal: AbortSignal.timeout(50) })).notices[0]).toMatch('did not answer in time');
  await close();
  expect((await read('ENG-7')).notices[0]).toMatch('cannot be reached');
});

test('the number of tickets and the size of each are bounded', async () => {
  const ids = Array.from({ length: 30 }, (_, index) => `ENG-${index + 1}`);
  const linear = Object.fromEntries(ids.map((id) => [id, { title: id, body: 'x'.repeat(50_000) }]));
  const { read, requests } = await start({ linear });
  const { tickets, notices } = await read(ids.join(' '));
  expect(requests).toHaveLength(5);
  expect(tickets[0].body).toMatch(/^x{20000} \[30000 more/);
  expect(notices).toEqual(['The change names 30 tickets. Only the first 5 were looked up.']);
});

test('tokens are trimmed, and a blank one counts as not set', () => {
  expect(trackerAccessFromEnv({ LINEAR_API_KEY: ' key\n', JIRA_URL: '' })).toEqual({ linearToken: 'key' });
  expect(TrackerTokens.parse({ jiraToken: 'a\n', linearToken: '', linearUrl: 'x' })).toEqual({ jiraToken: 'a' });
});
