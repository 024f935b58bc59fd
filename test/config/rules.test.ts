import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { scopeOf } from '../../lib/config/rule-text.ts';
import { isRuleFile, loadRules } from '../../lib/config/rules.ts';
import { changeIn } from '../support/change.ts';
import { createRepository } from '../support/repository.ts';

async function rulesOf(files, paths, links = {}) {
  const { dir, commit } = createRepository(files);
  for (const [path, target] of Object.entries(links)) symlinkSync(target, join(dir, path));
  const base = commit();
  const { rules, notices } = await loadRules((await changeIn(dir, { base, head: base })).trusted, paths);
  const governing = (file) => rules.filter(({ appliesTo }) => appliesTo(file)).map(({ path }) => path);
  return { rules, notices, governing };
}

test('a rule applies to its own folder or its globs, and an import to what its importer does', async () => {
  const { rules, governing } = await rulesOf(
    {
      'REVIEW.md': 'Everywhere.',
      '.claude/CLAUDE.md': 'Everywhere too.',
      '.claude/rules/sql.md': '---\npaths:\n  - **/*.sql\n---\nIndex keys.',
      '.claude/rules/go.md': '---\npaths: ["*.go"]\n---\nUntouched.',
      'api/AGENTS.md': 'See @../docs/errors.md.',
      'api/v2/.claude/rules/deep/ts.md': '---\npaths: src/*.ts\n---\nTyped.',
      'apiary/CLAUDE.md': 'Another folder.',
      'docs/errors.md': 'Name the cause.',
    },
    ['api/v2/src/a.ts', 'db/a.sql'],
  );
  const general = ['REVIEW.md', '.claude/CLAUDE.md'];
  expect(rules.filter((rule) => rule.general).map(({ path }) => path)).toEqual(general);
  expect(governing('db/a.sql')).toEqual([...general, '.claude/rules/sql.md']);
  expect(governing('api/v2/src/a.ts')).toEqual([
    ...general,
    'api/AGENTS.md',
    'api/v2/.claude/rules/deep/ts.md',
    'docs/errors.md',
  ]);
  expect(rules).toHaveLength(6);
});

test('imports are followed five deep, once each, and not from code or out of the repository', async () => {
  const chain = Object.fromEntries([1, 2, 3, 4, 5, 6].map((at) => [`${at}.md`, `@${at + 1}.md @CLAUDE.md`]));
  const start = '@1.md `see @no.md` @../no.md @/no.md @~/no.md @someone me@no.md\n\n```\n@no.md\n```\n<!-- @no.md -->';
  const { governing, notices } = await rulesOf({ 'CLAUDE.md': start, 'no.md': 'No.', ...chain }, ['a']);
  expect(governing('a')).toEqual(['CLAUDE.md', '1.md', '2.md', '3.md', '4.md', '5.md']);
  expect(notices).toEqual(['The rules in 6.md were not read: imports are followed 5 deep.']);
});

test('a symlinked rule is read once, and one that leaves the repository is named', async () => {
  const links = { 'CLAUDE.md': 'AGENTS.md', 'REVIEW.md': '../outside.md', '.claude/rules': '../team' };
  const { governing, notices } = await rulesOf({ 'AGENTS.md': 'A.', 'team/b.md': 'B.', '.claude/x': '' }, ['a'], links);
  expect(governing('a')).toEqual(['AGENTS.md', 'team/b.md']);
  expect(notices).toEqual([expect.stringMatching(/REVIEW.md were not read: the symlink/)]);
});

test('rules read the same in other encodings and with CRLF', async () => {
  const text = '---\r\npaths:\r\n  - "café/**"\r\n---\r\nPrices are in €.\r\n';
  const encodings = ['utf-8', 'utf-16le', 'windows-1252'];
  const files = encodings.map((name) => [`.claude/rules/${name}.md`, iconv.encode(text, name, { addBOM: true })]);
  const { rules, governing } = await rulesOf(Object.fromEntries(files), ['café/a']);
  expect(rules.map((rule) => rule.text)).toEqual([text, text, text]);
  expect(governing('other')).toEqual([]);
});

test('rules in a code page or with lone CRs are read rightly, and a guess is named', async () => {
  const text = '---\npaths:\n  - "цены/**"\n---\n\nСуммы всегда хранятся в копейках, а не в рублях.\n';
  const { rules, notices, governing } = await rulesOf(
    {
      '.claude/rules/a.md': iconv.encode(text, 'windows-1251'),
      '.claude/rules/b.md': text.replaceAll('\n', '\r'),
      'цены/REVIEW.md': iconv.encode('# Rules\r価格', 'shift_jis'),
    },
    ['цены/a'],
  );
  expect(rules.slice(0, 2).map((rule) => rule.text)).toEqual([text, text]);
  expect(governing('other')).toEqual([]);
  expect(notices).toEqual([expect.stringMatching(/^цены\/REVIEW.md:2 is not UTF-8/)]);
});

test('rules past the limits are named', async () => {
  const long = 'x'.repeat(60_000);
  const files = { 'REVIEW.md': long + long, 'AGENTS.md': long, 'a/AGENTS.md': long, 'a/b/AGENTS.md': long };
  const { governing, notices } = await rulesOf(files, ['a/b/c']);
  expect(governing('a/b/c')).toEqual(['AGENTS.md', 'a/AGENTS.md']);
  expect(notices.join('\n')).toMatch(/REVIEW.md .* more than 64000 characters.\n.*Left out: a\/b\/AGENTS.md/);
});

test.each([
  ['---\npaths: src/**/*.{ts,tsx}, lib/**\n---\n', ['src/**/*.{ts,tsx}', 'lib/**']],
  ['---\npaths:\n  - *.ts # scripts\n  - !a.ts\n---\n', ['*.ts', '!a.ts']],
  ['---\ndescription: Use when: editing SQL\npaths:\n  - db/**\nother: 1\n---\n', ['db/**']],
  ['Text\n---\npaths: a\n---\n', []],
])('the front matter of %j names %j', (text, globs) => {
  expect(scopeOf(text)).toEqual(globs);
});

test('the files that steer a review are known by name', () => {
  expect(['a/AGENTS.md', '.claude/rules/a.md', '.github/assay.yaml'].every(isRuleFile)).toBe(true);
  expect(['NOT-AGENTS.md', 'README.md', 'a/.github/assay.yml'].some(isRuleFile)).toBe(false);
});
