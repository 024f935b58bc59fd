import { describe, expect, test } from 'vitest';
import { spentOn } from '../../lib/debt/memory.ts';
import { debtWorld } from './run.ts';
import { asked, claimOf, FALSE_ALARM, failingFirst, filesWith, knowing, LEAK, moduleOf, SWALLOW } from './script.ts';

const plain = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`src/m${n}.js`, moduleOf(`  return ${n};`)]));
const reading = (items) => (request) =>
  asked(request).pass === 'read' ? { json: { items: items(asked(request)), resolved: [] } } : knowing(request);

describe('items', () => {
  test('only what is quoted truly and then confirmed is listed, best first', async () => {
    const misquoted = claimOf({ ...SWALLOW, path: LEAK.path, code: 'nothing.like(this);' });
    const { night } = await debtWorld(filesWith(SWALLOW, LEAK, FALSE_ALARM), (request) => {
      const answer = knowing(request);
      answer.json.items?.push(misquoted);
      return answer;
    });
    const { titles, report, billed, asked } = await night();
    expect(titles).toEqual([LEAK.title, SWALLOW.title]);
    expect(asked.filter((question) => question.startsWith('verify'))).toHaveLength(3);
    expect(report.usage.costUsd).toBeCloseTo(billed, 8);
  });

  test('an item keeps its id through a rename, which is free, and through an edit', async () => {
    const { tree, night } = await debtWorld(filesWith(LEAK));
    const [{ id }] = (await night()).report.items;
    tree.commit({ [LEAK.path]: null, 'lib/memo.js': moduleOf(LEAK.code) });
    expect(await night()).toMatchObject({ asked: [], report: { items: [{ id, path: 'lib/memo.js', state: 'open' }] } });
    tree.commit({ 'lib/memo.js': null, 'lib/kept.js': moduleOf(LEAK.code, '// one\n// two\n') });
    expect(await night()).toMatchObject({
      asked: ['read lib/kept.js'],
      report: { items: [{ id, line: 4 }], resolved: [] },
    });
  });

  test('an item whose lines changed is not called resolved until its file has been read again', async () => {
    const { tree, night } = await debtWorld(filesWith(LEAK));
    await night();
    tree.commit({ [LEAK.path]: moduleOf('  lru.put(key, value);') });
    const poor = (await night({ maxCostUsd: 0.001 })).report;
    expect(poor).toMatchObject({ status: 'partial', items: [{ stale: true, commit: tree.base }], resolved: [] });
    expect((await night()).report).toMatchObject({ items: [], resolved: [{ title: LEAK.title }] });
  });

  test('an item found from both of its files is one, and is verified again once when the other end changes', async () => {
    const ends = ['src/a.js', 'src/b.js'].map((path) => ({ path, line: 2, quote: LEAK.code }));
    const { tree, night } = await debtWorld(
      { 'src/a.js': moduleOf(LEAK.code), 'src/b.js': moduleOf(LEAK.code, '// b\n') },
      reading(({ file }) => (file.includes(LEAK.code) ? [claimOf(LEAK, { evidence: ends })] : [])),
    );
    expect((await night()).titles).toEqual([LEAK.title]);
    tree.commit({ 'src/b.js': moduleOf('  cache.set(key, value, 60);') });
    expect(await night()).toMatchObject({ asked: ['read src/b.js', 'verify src/a.js'], titles: [LEAK.title] });
    expect((await night()).asked).toEqual([]);
  });

  test('a dismissed item stays away when it is found again, until the dismissal is taken back', async () => {
    const { tree, night } = await debtWorld(filesWith(LEAK));
    const [{ id }] = (await night()).report.items;
    await night({ config: { debt: { dismissed: [id] } } });
    tree.commit({ [LEAK.path]: moduleOf(LEAK.code, '// edited\n') });
    expect((await night()).report).toMatchObject({ items: [], resolved: [], dismissed: [{ id }] });
    expect((await night({ dismissals: { [id]: false } })).titles).toEqual([LEAK.title]);
  });

  test('two items that quote like lines of one file have an id each, and both are verified', async () => {
    const second = claimOf(
      { ...LEAK, title: SWALLOW.title },
      { evidence: [{ path: LEAK.path, line: 4, quote: LEAK.code }] },
    );
    const { night } = await debtWorld(
      { [LEAK.path]: moduleOf(`${LEAK.code}\n  other();\n${LEAK.code}`) },
      reading(() => [claimOf(LEAK), second]),
    );
    const { report } = await night();
    expect(report).toMatchObject({ status: 'complete', items: [{ line: 2 }, { line: 4 }] });
    expect(report.items[0].id).not.toBe(report.items[1].id);
  });

  test('an item that is said to be still there is not called resolved for a bad quote, but verified again', async () => {
    let claim = claimOf(LEAK);
    const { tree, night } = await debtWorld(
      filesWith(LEAK),
      reading(() => [claim]),
    );
    const [{ id }] = (await night()).report.items;
    tree.commit({ [LEAK.path]: moduleOf('  cache.set(key, [value]);') });
    claim = claimOf({ ...LEAK, code: 'nothing.like(this);' }, { knownId: id });
    expect((await night()).report).toMatchObject({ items: [{ id, stale: true }], resolved: [] });
    expect((await night()).asked).toEqual([`verify ${LEAK.path}`]);
  });

  test('a confirmation that says nothing leaves the item unverified, not refuted', async () => {
    const json = { verdict: 'confirmed', explanation: 'placeholder', fix: '', impact: 'high', effort: 'hours' };
    const { night } = await debtWorld(filesWith(LEAK), failingFirst({ [`verify ${LEAK.path}`]: [{ json }] }));
    expect((await night()).report).toMatchObject({ items: [], unverified: [{ title: LEAK.title }] });
  });

  test('deleting a file resolves its items, and ignoring one does not', async () => {
    const { tree, night } = await debtWorld(filesWith(LEAK, SWALLOW));
    await night();
    tree.commit({ [LEAK.path]: null });
    const { report } = await night({ config: { ignore: [SWALLOW.path] } });
    expect(report).toMatchObject({ items: [], resolved: [{ title: LEAK.title }] });
  });
});

test('a question brings its rules and its neighbours, and no secret', async () => {
  const token = `ghp_${'aB3dE5fG7hJ9kL2mN4'.repeat(2)}`;
  const { night } = await debtWorld({
    'REVIEW.md': 'Money is counted in cents.\n',
    'web/REVIEW.md': 'No inline styles.\n',
    'src/price.js': `import { round } from './round.js';\nexport const price = (x) => round(x, '${token}');\n`,
    'src/round.js': 'export function round(amount) {\n  return amount;\n}\n',
    'web/cart.js': "import { price } from '../src/price.js';\nshow(price(total));\n",
  });
  const { questions } = await night();
  const { text } = questions.find(({ path }) => path === 'src/price.js');
  for (const part of ['counted in cents', 'export function round(amount)', 'show(price(total));']) {
    expect(text).toContain(part);
  }
  expect(text).not.toContain('No inline styles');
  expect(JSON.stringify(questions)).not.toContain(token);
});

describe('money', () => {
  test('the cap holds when every answer is as long as it may be, and each file is read once over the nights', async () => {
    const { night } = await debtWorld(plain(7), (request) => ({
      ...knowing(request),
      outputTokens: request.max_tokens,
    }));
    const read = [];
    for (const analysed of [3, 6, 7]) {
      const { report, billed, asked } = await night({ maxCostUsd: 0.145 });
      expect(report).toMatchObject({ status: 'complete', coverage: { files: 7, analysed } });
      expect(billed).toBeLessThanOrEqual(0.145);
      read.push(...asked);
    }
    expect(read.sort()).toEqual(Object.keys(plain(7)).map((path) => `read ${path}`));
  });

  test('a refusal is paid for once and shown as not analysed, and an error is tried twice a night', async () => {
    const faults = {
      'read src/cache.js': [{ stopReason: 'refusal' }],
      'read src/save.js': [{ status: 529 }, { fault: 'expired' }],
    };
    const { night } = await debtWorld(filesWith(LEAK, SWALLOW), failingFirst(faults));
    const first = await night();
    expect(first.asked).toEqual(['read src/cache.js', 'read src/save.js', 'read src/save.js']);
    expect(first.report).toMatchObject({ status: 'partial', coverage: { analysed: 0, notAnalysed: { length: 2 } } });
    const second = await night();
    expect(second.asked).toEqual(['read src/save.js', 'verify src/save.js']);
    expect(second.report.coverage.notAnalysed).toEqual([{ path: LEAK.path, reason: 'The model refused to answer.' }]);
  });

  test("last night's batch is collected, not sent again, even though its file has changed", async () => {
    const { tree, claude, night } = await debtWorld(filesWith(LEAK));
    claude.batches.endAfterPolls = Infinity;
    const { report } = await night({ patience: async () => 'report' });
    expect(report).toMatchObject({ status: 'partial', problems: [expect.stringContaining('still running')] });
    tree.commit({ [LEAK.path]: moduleOf(LEAK.code, '// edited\n') });
    claude.batches.endAfterPolls = 1;
    expect((await night()).report.items).toMatchObject([{ line: 3 }]);
    expect(claude.batches.all.map(({ entries }) => entries.length)).toEqual([1, 1, 1]);
  });

  test('asking again for a finished report gives the same one', async () => {
    const { night } = await debtWorld(filesWith(LEAK));
    const { report } = await night({ run: 'same' });
    expect((await night({ run: 'same' })).report).toEqual(report);
  });

  test('without batches, ordinary calls are made and the report says what that costs', async () => {
    const { claude, night } = await debtWorld(filesWith(LEAK, SWALLOW));
    claude.batches.available = false;
    const { report, titles, billed } = await night();
    expect(titles).toHaveLength(2);
    expect(report.notices).toEqual([expect.stringContaining('twice the price')]);
    expect(report.usage.costUsd).toBeCloseTo(billed, 8);
  });

  test('without batches, no saved memory owns up to less than has been billed', async () => {
    const { claude, night } = await debtWorld(filesWith(LEAK, SWALLOW));
    claude.batches.available = false;
    const shortfalls = [];
    const write = async ({ job, last }) =>
      void shortfalls.push(claude.costUsd() - spentOn(job) - job.inFlightUsd - (last?.report.usage.costUsd ?? 0));
    const { billed } = await night({ store: { find: async () => undefined, write } });
    expect(billed).toBeGreaterThan(0);
    expect(Math.max(...shortfalls)).toBeLessThan(1e-8);
  });

  test('a wrong key is never reported as no debt', async () => {
    const { claude, night } = await debtWorld(filesWith(LEAK));
    const { report } = await night({
      model: { access: { provider: 'anthropic', apiKey: 'wrong', baseUrl: claude.url } },
    });
    expect(report).toMatchObject({ status: 'partial', problems: [expect.stringContaining('Check the API key')] });
  });
});
