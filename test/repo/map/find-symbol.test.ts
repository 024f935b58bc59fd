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

  it('keeps the definition when there are too many uses, and says so', async () => {
    const users = Array.from({ length: 70 }, (_, index) => [`a${index}.ts`, 'load();\n']);
    const found = await findSymbol(
      await snapshotOf({ ...Object.fromEntries(users), 'z.ts': 'function load() {}\n' }),
      'load',
    );
    expect(found).toMatchObject({ definitions: [{ path: 'z.ts' }], cut: true });
  });

  it('finds nothing for what is no name', async () => {
    const snapshot = await snapshotOf({ 'a.ts': 'a();\n\n' });
    for (const name of ['', 'a\nb', '--help']) {
      expect(await findSymbol(snapshot, name)).toEqual({ definitions: [], uses: [], cut: false });
    }
  });
});
