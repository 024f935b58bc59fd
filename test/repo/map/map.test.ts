import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { noise } from '../../secrets/made-up.ts';
import { createRepository } from '../../support/repository.ts';
import { mapOf, mapOfLastCommit } from './open.ts';

const config = (parameters, body = 'return text;') => `export function parseConfig(${parameters}) {\n  ${body}\n}\n`;
const CALLER = `import { parseConfig } from './config.js';\n\nexport function start() {\n${'  wait();\n'.repeat(9)}  return parseConfig('a');\n}\n`;
const many = (count, entry) => Object.fromEntries(Array.from({ length: count }, (_, index) => entry(index)));
const reasonFor = (related, path) => related.find((each) => each.path === path)?.reason ?? '';

describe('mapChange', () => {
  it('shows the call that a new signature breaks, and the function that it stands in', async () => {
    const [first] = await mapOf(
      { 'config.ts': config('text'), 'start.ts': CALLER },
      { 'config.ts': config('text, base') },
    );
    expect(first.path).toBe('start.ts');
    expect(first.reason).toMatch(/^calls parseConfig, whose signature changed/);
    expect(first.causes).toEqual(['config.ts']);
    expect(first.excerpts[0]).toEqual({ startLine: 10, lines: CALLER.split('\n').slice(9, 14) });
    expect(first.excerpts.flatMap(({ lines }) => lines)).toContain('export function start() {');
  });

  it('does not give a password as the reason why a file is related', async () => {
    const password = noise(24);
    const line = `DB_PASSWORD = "${password}"\n`;
    const related = await mapOf({ 'a.py': 'a = 1\n', 'b.py': line }, { 'a.py': `a = 1\n${line}` });
    expect(reasonFor(related, 'b.py')).toContain('DB_PASSWORD');
    expect(JSON.stringify(related)).not.toContain(password);
  });

  it('follows a changed body to its callers, also under an alias', async () => {
    const alias = `import { parseConfig as read } from './config';\n${'\n'.repeat(9)}read('a');\n`;
    const [first] = await mapOf(
      { 'config.ts': config('text'), 'a.ts': alias },
      { 'config.ts': config('text', 'return null;') },
    );
    expect(first.reason).toMatch(/^calls parseConfig, whose body changed/);
    expect(first.excerpts[0].lines).toContain("read('a');");
  });

  it('finds the caller of a renamed function in each language', async () => {
    const cases = [
      ['py', 'def load_all(a):\n    pass\n', 'from .lib import load_all\nload_all(1)\n'],
      ['go', 'package p\nfunc loadAll(a int) {}\n', 'package p\nfunc f() { loadAll(1) }\n'],
      ['rs', 'pub fn load_all(a: i32) {}\n', 'use crate::lib::load_all;\nfn f() { load_all(1); }\n'],
      ['java', 'class Lib { static void loadAll(int a) {} }\n', 'class User { void f() { Lib.loadAll(1); } }\n'],
      ['c', 'void load_all(int a) {}\n', 'void f(void) { load_all(1); }\n'],
      ['cs', 'class Lib { public static void LoadAll(int a) {} }\n', 'class User { void F() { Lib.LoadAll(1); } }\n'],
      ['rb', 'def load_all(a)\nend\n', "require_relative 'lib'\nload_all(1)\n"],
      ['php', '<?php\nfunction load_all($a) {}\n', '<?php\nload_all(1);\n'],
    ];
    const files = (entry) => Object.fromEntries(cases.map(entry));
    const related = await mapOf(
      { ...files(([end, lib]) => [`src/lib.${end}`, lib]), ...files(([end, , user]) => [`src/user.${end}`, user]) },
      files(([end, lib]) => [`src/lib.${end}`, lib.replace(/load/i, 'fetch')]),
    );
    for (const [end] of cases) {
      expect(reasonFor(related, `src/user.${end}`)).toMatch(
        new RegExp(`^calls load_?all, which was removed from src/lib.${end}\\b`, 'i'),
      );
    }
  });

  it('puts the real caller of a common name ahead of hundreds of namesakes', async () => {
    const related = await mapOf(
      {
        ...many(200, (index) => [`src/other${index}.ts`, `function load(key) { return ${index}; }\nload(1);\n`]),
        'src/store.ts': 'export function load(key) {}\n',
        'far/away/user.ts': "import { load } from '../../src/store';\nload(1);\n",
      },
      { 'src/store.ts': 'export function load(key, scope) {}\n' },
    );
    expect(related[0].path).toBe('far/away/user.ts');
    expect(related.filter(({ reason }) => reason.includes('calls'))).toHaveLength(1);
  });

  it('calls a comment a mention, and reformatting no change of signature', async () => {
    const related = await mapOf(
      { 'config.ts': config('text'), 'start.ts': CALLER, 'note.ts': '// parseConfig() is slow\n' },
      { 'config.ts': config('\n  text,\n') },
    );
    expect(reasonFor(related, 'note.ts')).toMatch(/^mentions parseConfig/);
    expect(reasonFor(related, 'start.ts')).not.toContain('signature');
  });

  it('finds implementers, re-exports, definitions, tests and uses of a literal', async () => {
    const store = (parameters, route) =>
      `import { retryLimit } from './limits';\nexport class Store {\n  save(${parameters}) { post('${route}', retryLimit); }\n}\n`;
    const related = await mapOf(
      {
        'src/store.ts': store('item', '/v1/items'),
        'src/disk.ts': "import { Store } from './store';\nclass Disk extends Store {\n  save(item) {}\n}\n",
        'src/index.ts': "export * from './store';\n",
        'src/limits.ts': 'export const retryLimit = 3;\n',
        'test/store.test.ts': 'check();\n',
        'deploy/routes.yml': 'path: /v1/items\n',
        'src/unrelated.ts': 'export const other = 1;\n',
      },
      { 'src/store.ts': store('item, owner', '/v2/items') },
    );
    expect(reasonFor(related, 'src/disk.ts')).toMatch(/^overrides Store.save, whose signature changed/);
    expect(reasonFor(related, 'src/index.ts')).toContain('re-exports src/store.ts');
    expect(reasonFor(related, 'src/limits.ts')).toContain('defines retryLimit');
    expect(reasonFor(related, 'test/store.test.ts')).toContain('tests src/store.ts');
    expect(reasonFor(related, 'deploy/routes.yml')).toContain('mentions "v1/items"');
    expect(reasonFor(related, 'src/unrelated.ts')).toBe('');
  });

  it('finds what still imports a renamed file', async () => {
    const [first] = await mapOf(
      { 'config.ts': config('text'), 'start.ts': CALLER },
      { 'config.ts': null, 'settings.ts': config('text') },
    );
    expect(first.reason).toMatch(/^imports config.ts, which was renamed to settings.ts/);
  });

  it('finds a call deep in a long file', async () => {
    const filler = Array.from({ length: 200 }, (_, index) => `int f${index}(void) {\n  return ${index};\n}\n`).join('');
    const [first] = await mapOf(
      { 'a.c': 'int free_all(int a) {}\n', 'b.c': `${filler}int last(void) {\n  return free_all(1);\n}\n` },
      { 'a.c': 'int free_all(long *a) {}\n' },
    );
    expect(first.reason).toMatch(/^calls free_all, whose signature changed/);
    expect(first.excerpts[0].startLine).toBe(601);
  });

  it('reads what changed together from history that has no old blobs, and none after the tip', async () => {
    const { dir, commit, git } = createRepository();
    commit({ 'a.py': 'x = 1\n', 'old name.sql': 'select 1;\n' });
    const gone = git('rev-parse', 'HEAD:old name.sql');
    commit({ 'a.py': 'x = 2\n', 'old name.sql': null, 'schéma.sql': 'select 2;\n' });
    commit({ 'later.sql': 'select 3;\n' });
    const tip = commit({ 'a.py': 'x = 3\n' });
    commit({ 'a.py': 'x = 4\n', 'later.sql': 'select 4;\n' });
    git('checkout', '--quiet', tip);
    rmSync(join(dir, '.git/objects', gone.slice(0, 2), gone.slice(2)));
    expect(await mapOfLastCommit(dir)).toEqual([
      {
        path: 'schéma.sql',
        reason: 'changed together with a.py in 1 of its 3 recent commits',
        causes: ['a.py'],
        excerpts: [],
      },
    ]);
  });

  it('leaves out changed, generated and vendored files and lockfiles', async () => {
    const related = await mapOf(
      {
        '.gitattributes': 'made.ts linguist-generated\n',
        'config.ts': config('text'),
        'header.ts': `// @generated\n${CALLER}`,
        ...Object.fromEntries(
          ['start.ts', 'made.ts', 'vendor/a.ts', 'yarn.lock', 'edited.ts'].map((path) => [path, CALLER]),
        ),
      },
      { 'config.ts': config('text, base'), 'edited.ts': `${CALLER}\n` },
    );
    expect(related.map(({ path }) => path).filter((path) => path !== '.gitattributes')).toEqual(['start.ts']);
  });

  it('names a generated file that is usually rebuilt with the change, without its lines', async () => {
    const both = (size) => ({ 'rules.py': `max_size = ${size}\n`, 'table.py': `# @generated\nmax_size = ${size}\n` });
    const { dir, commit } = createRepository(both(1));
    for (const files of [both(2), both(3), { 'rules.py': both(4)['rules.py'] }]) commit(files);
    expect(await mapOfLastCommit(dir)).toMatchObject([{ path: 'table.py', excerpts: [] }]);
  });

  it('stays within its bounds for a huge change, and still finds the broken caller', async () => {
    const related = await mapOf(
      {
        'z/config.ts': config('text'),
        ...many(30, (index) => [`z/user${index}.ts`, CALLER + `parseConfig('${'x'.repeat(400)}');\n\n`.repeat(50)]),
      },
      {
        ...many(160, (index) => [`a/new${index}.ts`, `export const value${index} = make${index}();\n`]),
        'z/config.ts': config(''),
      },
    );
    expect(related).toHaveLength(20);
    const lines = related[0].excerpts.flatMap((excerpt) => excerpt.lines);
    expect(related[0].reason).toContain('signature changed');
    expect(lines.length).toBeLessThanOrEqual(60);
    expect(Math.max(...lines.map(({ length }) => length))).toBeLessThan(250);
  });

  it('is empty when nothing changed', async () => {
    expect(await mapOf({ 'a.ts': 'a();\n' }, {})).toEqual([]);
  });
});
