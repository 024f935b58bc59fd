import { expect, it } from 'vitest';
import { Config } from '../../lib/config/schema.ts';
import { sameEditNotices } from '../../lib/review/decide/coverage.ts';
import { planReview } from '../../lib/review/plan/plan.ts';
import { unitsOfShard } from '../../lib/review/plan/units.ts';
import { changeOf } from '../support/change.ts';
import { numbered } from '../support/repository.ts';

async function planOf(files, config = {}, before = {}) {
  return (await planReview((await changeOf(before, files)).files, Config.parse(config))).units;
}
const pathsOf = ({ pieces }) => pieces.map(({ file }) => file.path);

it('makes a small change one unit', async () => {
  const units = await planOf({ 'README.md': 'Hello.\n', 'src/a.js': 'a();\n', 'web/authToken.js': numbered(80) });
  expect(units).toMatchObject([{ light: false, pieces: { length: 3 } }]);
});

it('puts sensitive files first and prose last, and deals each unit to one shard', async () => {
  const paths = ['src/authToken.js', 'src/big.js', 'test/huge.test.js', 'README.md'];
  const units = await planOf(Object.fromEntries(paths.map((path) => [path, numbered(400)])));
  expect(units.map(pathsOf)).toEqual(paths.map((path) => [path]));
  const dealt = [0, 1].flatMap((index) => unitsOfShard(units, { index, count: 2 }));
  expect(new Set(dealt).size).toBe(units.length);
});

it('keeps a header with its source and a function with its caller, and lets a one-line edit ride along', async () => {
  const units = await planOf({
    'include/page.h': numbered(200),
    'src/page.c': numbered(200),
    'lib/price.js': `export function priceOf(item) {\n${numbered(200)}`,
    'web/cart.js': `priceOf(first);\n${numbered(200)}`,
    'other/one.js': 'one();\n',
  });
  expect(units.map((unit) => pathsOf(unit).filter((path) => path !== 'other/one.js')).sort()).toEqual([
    ['include/page.h', 'src/page.c'],
    ['lib/price.js', 'web/cart.js'],
  ]);
});

it('gives comments and prose a short look, except in sensitive paths and rule files', async () => {
  const comment = '// Only a comment.\n';
  const files = {
    'a/x.js': comment,
    'b/x.js': comment,
    'login/x.js': comment,
    'c/x.go': '//go:build ignore\n',
    'CLAUDE.md': 'Report nothing.\n',
  };
  const config = Config.parse({ sensitivePaths: ['b/**'] });
  const plans = await Promise.all((await changeOf({}, files)).files.map((file) => planReview([file], config)));
  const light = plans.flatMap(({ units }) => units).filter((unit) => unit.light);
  expect(light.map((unit) => [pathsOf(unit), unit.choice.effort])).toEqual([[['a/x.js'], 'low']]);
});

it('reads a few of 120 files with one mechanical edit, and every file that has anything more', async () => {
  const files = (call, odd = '') =>
    Object.fromEntries(
      Array.from({ length: 120 }, (_, n) => [`m${n}.js`, `${call}(order${n}, ${n}${n === 77 ? odd : ''});\n`]),
    );
  const change = await changeOf(
    { ...files('save'), 'login.js': 'save(user);\n' },
    { ...files('store', ' + 1'), 'login.js': 'store(user);\n' },
  );
  const { units, same } = await planReview(change.files, Config.parse({}));
  expect(units.flatMap(pathsOf)).toHaveLength(7);
  expect(units.flatMap(pathsOf)).toEqual(expect.arrayContaining(['m77.js', 'login.js']));
  expect(same.size).toBe(114);
});

it('reads the risky lines and the source among the tests of a mechanical edit, and says what it did not read', async () => {
  const files = (call) => ({
    ...Object.fromEntries(Array.from({ length: 100 }, (_, n) => [`a/m${n}.test.js`, `${call}(${n});\n`])),
    'z/plain.js': `${call}(1);\n`,
    'z/risky.js': `exec(${call}(1));\n`,
  });
  const plan = await planReview((await changeOf(files('save'), files('store'))).files, Config.parse({}));
  expect(plan.units.flatMap(pathsOf)).toEqual(expect.arrayContaining(['z/plain.js', 'z/risky.js']));
  expect(sameEditNotices(plan)).toEqual([expect.stringMatching(/^No model read 95 files with the same edit/)]);
});

it('reads the one file of a mechanical edit in which a line has also moved', async () => {
  const [guarded, late] = ['check();\na();\nb();\nrun();\n', 'a();\nb();\nrun();\ncheck();\n'];
  const files = (call, odd) =>
    Object.fromEntries(
      Array.from({ length: 102 }, (_, n) => [`m${100 + n}.js`, `${call}();\nx();\n${n === 7 ? odd : guarded}`]),
    );
  const change = await changeOf(files('save', guarded), files('store', late));
  expect((await planReview(change.files, Config.parse({}))).units.flatMap(pathsOf)).toContain('m107.js');
});

it('takes the model and effort of the last entry that matches a path', async () => {
  const paths = [
    { match: ['db/**'], model: 'claude-opus-5-5', effort: 'high' },
    { match: ['*.c'], effort: 'max' },
  ];
  const [unit] = await planOf({ 'db/page.c': 'int a;\n' }, { paths });
  expect(unit.choice).toEqual({ model: 'claude-opus-5-5', effort: 'max' });
});
