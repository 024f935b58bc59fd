import { expect, test } from 'vitest';
import { csvTable, textTable } from '../../lib/cli/stats/tables.ts';

test('columns line up by what a terminal shows', () => {
  const rows = [
    ['日本語', '1'],
    ['e\u0301', '20'],
  ];
  expect(textTable(rows)).toBe('日本語   1\ne\u0301       20');
});

test('CSV keeps text as text, and numbers as numbers', () => {
  const rows = [
    { name: '=1+1', usd: -2.5 },
    { name: 'a,"b"\nc', usd: 0 },
    { name: 'a\rb', usd: null },
    { name: ['x', 'y'], usd: undefined },
  ];
  expect(csvTable(['name', 'usd'], rows)).toBe(`name,usd\n'=1+1,-2.5\n"a,""b""\nc",0\n"a\rb",\n"x,y",`);
});
