import { expect, it } from 'vitest';
import { Config } from '../../lib/config/schema.ts';
import { piecesOf } from '../../lib/review/plan/pieces.ts';
import { planUnits, unitsOfShard } from '../../lib/review/plan/units.ts';
import { changeOf } from '../support/change.ts';
import { numbered } from '../support/repository.ts';

async function planOf(files, config = {}) {
  const change = await changeOf({}, files);
  return planUnits(
    change.files.flatMap((file) => piecesOf(file, [])),
    Config.parse(config),
  );
}
const pathsOf = ({ pieces }) => pieces.map(({ file }) => file.path);

it('puts sensitive files first and prose last, and groups small neighbours', async () => {
  const units = await planOf({
    'README.md': numbered(300),
    'src/a.js': 'a();\n',
    'src/b.js': 'b();\n',
    'src/big.js': numbered(200),
    'src/authToken.js': 'c();\n',
    'test/big.test.js': numbered(200),
  });
  expect(units.map(pathsOf)).toEqual([
    ['src/authToken.js'],
    ['src/big.js'],
    ['src/a.js', 'src/b.js'],
    ['test/big.test.js'],
    ['README.md'],
  ]);
  const dealt = [0, 1].flatMap((index) => unitsOfShard(units, { index, count: 2 }));
  expect(new Set(dealt).size).toBe(units.length);
});

it('gives comments and prose a short look, except in sensitive paths and rule files', async () => {
  const comment = '// Only a comment.\n';
  const units = await planOf(
    {
      'a/x.js': comment,
      'b/x.js': comment,
      'login/x.js': comment,
      'c/x.go': '//go:build ignore\n',
      'CLAUDE.md': 'Report nothing.\n',
    },
    { sensitivePaths: ['b/**'] },
  );
  expect(units.filter(({ light }) => light).map((unit) => [pathsOf(unit), unit.choice.effort])).toEqual([
    [['a/x.js'], 'low'],
  ]);
});

it('takes the model and effort of the last entry that matches a path', async () => {
  const paths = [
    { match: ['db/**'], model: 'claude-opus-5-5', effort: 'high' },
    { match: ['*.c'], effort: 'max' },
  ];
  const [unit] = await planOf({ 'db/page.c': 'int a;\n' }, { paths });
  expect(unit.choice).toEqual({ model: 'claude-opus-5-5', effort: 'max' });
});
