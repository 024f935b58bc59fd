import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { changeIn } from '../support/change.ts';
import { createRepository, numbered, scratchFolder } from '../support/repository.ts';
import { reviewWith } from '../support/review.ts';

test('the tools read git objects at either revision, and nothing else on the machine', async () => {
  const canary = join(scratchFolder(), 'canary');
  writeFileSync(canary, 'CANARY');
  const { dir, git, commit, write } = createRepository({
    'long.txt': numbered(500),
    ...Object.fromEntries(Array.from({ length: 25 }, (_, at) => [`many/${at + 10}.txt`, 'often\n'.repeat(9)])),
  });
  const base = commit({ 'src/a.js': 'before();\n' }, 'Explain the old call');
  write({ 'src/a.js': 'after();\n', 'image.png': Buffer.from([0, 1, 2]) });
  symlinkSync(canary, join(dir, 'link'));
  git('add', '--all');
  git('update-index', '--add', '--cacheinfo', `160000,${base},library`);
  git('commit', '--quiet', '--message', 'Change');

  const cases = [
    ['read_file', { path: './src/a.js' }, /after\(\)/],
    ['read_file', { path: 'src/a.js', revision: 'base' }, /before\(\)/],
    ['read_file', { path: 'long.txt' }, /line 400\n\[lines 1 to 400 of 500\]$/],
    ['read_file', { path: 'link' }, /^A symbolic link to/],
    ['read_file', { path: canary }, /no such file/],
    ['read_file', { path: `../../../../..${canary}` }, /no such file/],
    ['read_file', { path: '.git/config' }, /no such file/],
    ['read_file', { path: 'image.png' }, /binary/],
    ['read_file', { path: 'library/index.js' }, /^Not available.*submodule/],
    ['list_files', { folder: 'src' }, /^src\/a.js$/],
    ['search', { pattern: 'aft.r', regex: true }, /src\/a.js\n.*after/],
    ['search', { pattern: '--open-files-in-pager=false' }, /^No match.*submodules were not searched/],
    ['search', { pattern: 'CANAR', path: '../..' }, /No match|outside/],
    ['search', { pattern: 'before|after' }, /read as literal text/],
    ['search', { pattern: 'often' }, /\[5 more in this file\][\s\S]*many\/34.txt: 9\n\[80 of 225 matches in 25 files/],
    ['show_diff', { path: 'src/a.js' }, /-.*before[\s\S]*\+.*after/],
    ['history', { path: 'src/a.js', start_line: 1 }, /Explain the old call/],
  ];
  const tools = cases.map(([name, input]) => ({ name, input }));
  const { asked } = await reviewWith(await changeIn(dir, { base, head: 'HEAD' }), {
    'cross-file': ({ turn }) => (turn === 1 ? { tools } : {}),
  });
  expect(asked.at(-1).heard).toEqual(cases.map(([, , expected]) => expect.stringMatching(expected)));
  expect(JSON.stringify(asked)).not.toContain('CANARY');
});

test('a diff that is too long to show is cut at a line, and has no gap before it', async () => {
  const { dir, commit } = createRepository();
  const base = commit({ 'a.js': 'a();\n' });
  commit({ 'a.js': 'b();\n', 'wide.txt': `${'first(); '.repeat(2000)}\n`.repeat(4).concat('last();\n') });
  const { asked } = await reviewWith(await changeIn(dir, { base, head: 'HEAD' }), {
    'cross-file': ({ turn }) => (turn === 1 ? { tools: [{ name: 'show_diff', input: { path: 'wide.txt' } }] } : {}),
  });
  const [shown] = asked.findLast(({ pass }) => pass === 'cross-file').heard;
  expect(shown.match(/^\+ +\d+/gm)).toEqual(['+   1', '+   2', '+   3']);
  expect(shown).toMatch(/first\(\); \n\[The diff is longer/);
});
