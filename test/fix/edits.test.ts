import { chmodSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { Config } from '../../lib/config/schema.ts';
import { replaceOnce } from '../../lib/fix/edits.ts';
import { buildPatch } from '../../lib/fix/patch.ts';
import { changeIn } from '../support/change.ts';
import { createRepository, numbered } from '../support/repository.ts';

async function project() {
  const repo = createRepository({
    'CLAUDE.md': 'See @docs/style.md and @docs/later.md\n',
    'billing/tax.js': 'one\n',
    'caf\u00e9.js': 'one\n',
    'login.js': "const password = 'todo';\n",
    'docs/style.md': 'Be brief.\n',
    'src/a.js': 'one\ntwo\ntwo\n',
    'windows.txt': '\ufeffone\r\ntwo\r\n',
    'latin.txt': Buffer.from('caf\xe9\n', 'latin1'),
    'run.sh': 'echo one\n',
  });
  symlinkSync('src', join(repo.dir, 'linked'));
  symlinkSync('notes.md', join(repo.dir, 'src/AGENTS.md'));
  chmodSync(join(repo.dir, 'run.sh'), 0o755);
  const change = await changeIn(repo.dir, { base: repo.base, head: repo.commit() });
  const config = Config.parse({ fix: { protect: ['billing/'], maxFiles: 3, maxLines: 20 } });
  return { repo, patch: (edits, only) => buildPatch(change, config, edits, only) };
}
const create = (path, text = 'new\n') => ({ path, old: '', new: text });

test('edits that a patch must not make are refused, each with its reason', async () => {
  const { patch } = await project();
  const refused = {
    'plain path': [
      '../out',
      '/etc/out',
      'src/../../out',
      '.git/config',
      'a/.GIT/x',
      'a\\b',
      'a//b',
      'a\nb',
      '.github./x',
      'GITHUB~1/workflows/ci.yml',
      'src/nul.js',
      'what?.md',
      'a\ud800',
      'é'.repeat(128),
    ],
    workflow: [
      '.github/workflows/ci.yml',
      '.GitHub/assay.yml',
      './.github/assay.yml',
      'a/action.yml',
      '.gitattributes',
      '.travis.yml',
      '.githooks/pre-push',
    ],
    'rule file': ['CLAUDE.md', 'src/agents.md', 'src/.claude/rules/a.md', 'AGENTſ.md'],
    'take rules': ['docs/later.md', 'src/notes.md'],
    'a link': ['linked', 'linked/b.js'],
    clashes: ['src', 'SRC/A.js', 'run.sh/b', 'Billing/new.js', 'cafe\u0301.js'],
    installed: ['node_modules/a/index.js'],
    'fix.protect': ['billing/tax.js'],
    'file exists': ['src/a.js'],
    'UTF-8': ['latin.txt'],
  };
  for (const [why, paths] of Object.entries(refused))
    for (const path of paths) await expect(patch([create(path)]), path).rejects.toThrow(why);

  const replace = (old, text) => patch([{ path: 'src/a.js', old, new: text }]);
  await expect(replace('three', 'x')).rejects.toThrow('not in the file');
  await expect(replace('two', 'x')).rejects.toThrow('more than once');
  await expect(replace('one', 'one')).rejects.toThrow('change nothing');
  await expect(replace('one', 'key = "[secret]"')).rejects.toThrow('credential');
  await expect(patch([{ path: 'login.js', old: 'todo', new: 'x7Kq9Zp2Lm4Vb8Rt' }])).rejects.toThrow('credential');
  await expect(patch([{ path: 'docs/style.md', old: 'Be brief.\n', new: '' }])).rejects.toThrow('take rules');
  await expect(patch([create('b', numbered(21))])).rejects.toThrow('21 lines, and fix.maxLines is 20');
  await expect(patch([...'abcd'].map((name) => create(name)))).rejects.toThrow('fix.maxFiles is 3');
  await expect(patch([create('b.js')], ['docs/'])).rejects.toThrow('not among');
});

test('a patch keeps line ends, a byte-order mark and a mode, and leaves the repository alone', async () => {
  const { repo, patch } = await project();
  const objects = repo.git('count-objects');
  const { files, diff } = await patch([
    { path: 'windows.txt', old: 'one\ntwo', new: '$&\n2' },
    { path: 'run.sh', old: 'one', new: '1' },
    create('new/é, b.txt'),
  ]);
  expect(files).toEqual([
    { path: 'windows.txt', text: '\ufeff$&\r\n2\r\n', executable: false },
    { path: 'run.sh', text: 'echo 1\n', executable: true },
    { path: 'new/é, b.txt', text: 'new\n', executable: false },
  ]);
  expect(diff).not.toContain('old mode');
  expect([repo.git('status', '--porcelain'), repo.git('count-objects')]).toEqual(['', objects]);
});

test('an edit changes its own text and nothing else', () => {
  fc.assert(
    fc.property(fc.array(fc.string(), { minLength: 4, maxLength: 4 }), ([before, inner, after, fresh]) => {
      const old = `«${inner}»`;
      expect(replaceOnce(before + old + after, { path: 'a', old, new: fresh })).toBe(before + fresh + after);
    }),
    { seed: 1 },
  );
});

test('an edit of a huge text is refused, and breaks nothing', () => {
  const old = 'a'.repeat(40_000);
  expect(() => replaceOnce(old, { path: 'a', old, new: 'b' })).toThrow('make several smaller edits');
});
