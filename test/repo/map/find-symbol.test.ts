import { describe, expect, it } from 'vitest';
import { findSymbol } from '../../../lib/repo/map/find-symbol.ts';
import { snapshotOf } from './open.ts';

describe('findSymbol', () => {
  it('tells definitions from uses, and leaves out comments, strings and longer names', async () => {
    const snapshot = await snapshotOf({
      'a.py': 'def load(a):\n    return a\n',
      'b.py': '# load\nload_all("load")\nload(1)\n',
      'jobs.yml': 'run: load\n',
    });
    expect(await findSymbol(snapshot, 'load')).toEqual({
      definitions: [{ path: 'a.py', line: 1, endLine: 2, text: 'def load(a):' }],
      uses: [
        { path: 'b.py', line: 3, text: 'load(1)' },
        { path: 'jobs.yml', line: 1, text: 'run: load' },
      ],
      cut: false,
    });
  });

  it('takes a qualified name', async () => {
    const snapshot = await snapshotOf({ 'a.ts': 'class A {\n  run() {}\n}\nclass B {\n  run() {}\n}\n' });
    expect((await findSymbol(snapshot, 'B.run()')).definitions.map(({ line }) => line)).toEqual([5]);
  });

  it.each([
    ['a.ts', 'class A {\n  static async *load<T>(\n    a: T,\n  ) {}\n}\n'],
    ['a.js', 'const a = {\n  async load() {},\n};\n'],
    ['a.js', 'function outer() {\n  const load = async () => 1;\n}\n'],
    ['a.py', 'class A:\n    async def load(self):\n        pass\n'],
    ['a.py', `def outer():\n    def load():\n        pass\n${'    step()\n'.repeat(400)}`],
    ['a.go', 'package a\nfunc (s *Store) load() {}\n'],
    ['a.rs', 'fn outer() {\n    async fn load() {}\n}\n'],
  ])('finds async methods and nested functions in %s', async (path, text) => {
    const { definitions } = await findSymbol(await snapshotOf({ [path]: text }), 'load');
    expect(definitions).toMatchObject([{ path, line: 2 }]);
  });

  it('puts the definition that a near file imports before its namesakes', async () => {
    const snapshot = await snapshotOf({
      'a.test.ts': 'function load() {}\n',
      'b.ts': 'export interface B {\n  load(): void;\n}\n',
      'c.ts': 'export function load() {}\n',
      'lib/z.ts': 'export function load() {}\n',
      'user.ts': "import { load } from './lib/z';\nload();\n",
    });
    const { definitions } = await findSymbol(snapshot, 'load', { near: ['user.ts'] });
    expect(definitions.map(({ path }) => path)).toEqual(['lib/z.ts', 'c.ts', 'b.ts', 'a.test.ts']);
  });

  it('keeps the definition when there are too many files to parse', async () => {
    const users = Array.from({ length: 70 }, (_, index) => [`a${index}.ts`, 'load();\n']);
    const found = await findSymbol(
      await snapshotOf({ ...Object.fromEntries(users), 'z.ts': 'function load() {}\n' }),
      'load',
    );
    expect(found.definitions).toMatchObject([{ path: 'z.ts' }]);
    expect(found.uses).toHaveLength(70);
  });

  it('finds nothing for what is no name', async () => {
    const snapshot = await snapshotOf({ 'a.ts': 'a();\n\n' });
    for (const name of ['', 'a\nb', '--help']) {
      expect(await findSymbol(snapshot, name)).toEqual({ definitions: [], uses: [], cut: false });
    }
  });
});
