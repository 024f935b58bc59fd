import { describe, expect, it } from 'vitest';
import { forgottenFileTest } from '../../lib/eval/forgotten-file.ts';
import { changeWithout, drawSamples } from '../../lib/eval/forgotten-samples.ts';
import { open } from '../repo/map/open.ts';
import { createRepository } from '../support/repository.ts';

const pair = (name) => ({
  'store.py': `def ${name}():\n    pass\n`,
  'user.py': `from .store import ${name}\n${name}()\n`,
});

describe('the forgotten-file test', () => {
  it('counts a hit where the map names the undone file', async () => {
    const { dir, commit } = createRepository(pair('load_one'));
    const sha = commit(pair('load_all'));
    expect(await forgottenFileTest(await open(dir))).toMatchObject({
      hits: 1,
      cases: [{ commit: sha, rank: 1, hit: true }],
    });
  });

  it('misses where only the sampled commit and later ones tie the files together', async () => {
    const { dir, commit } = createRepository({ 'a/one.py': 'x = 1\n' });
    commit({ 'b/two.py': 'y = 1\n' });
    const ref = commit({ 'a/one.py': 'x = 2\n', 'b/two.py': 'y = 2\n' });
    commit({ 'a/one.py': 'x = 3\n', 'b/two.py': 'y = 3\n' });
    expect(await forgottenFileTest(await open(dir), { ref })).toMatchObject({
      hits: 0,
      cases: [{ rank: null, hit: false }],
    });
  });

  it('hands over the rest of the commit, with the undone file as it was', async () => {
    const { dir, commit, base } = createRepository(pair('load_one'));
    const sample = { commit: commit(pair('load_all')), parent: base, forgotten: 'user.py' };
    const change = await changeWithout(await open(dir), sample);
    expect(change).toMatchObject({ tip: base, headCommit: null, files: [{ path: 'store.py' }] });
    expect(await change.head.read('user.py')).toMatchObject({ text: pair('load_one')['user.py'] });
  });

  it('draws commits that modify 2 to 6 source files, in the order of the seed', async () => {
    const files = (paths, value) => Object.fromEntries(paths.map((path) => [path, `x = ${value}\n`]));
    const seven = [...'abcdefg'].map((name) => `${name}.py`);
    const aside = ['tests/a.py', 'docs/a.py', 'examples/a.py'];
    const { dir, commit } = createRepository(files([...seven, ...aside], 0));
    commit(files(seven, 1));
    commit(files(['a.py', 'new.py', ...aside], 2));
    const suitable = [3, 4, 5].map((value) => commit(files(['a.py', 'b.py'], value)));
    const repo = await open(dir);
    const drawn = await drawSamples(repo, 'HEAD', 7);
    expect(drawn.map((each) => each.commit).toSorted()).toEqual(suitable.toSorted());
    expect(await drawSamples(repo, 'HEAD', 7)).toEqual(drawn);
  });

  it('says so when no commit suits', async () => {
    await expect(forgottenFileTest(await open(createRepository().dir))).rejects.toThrow(/modifies 2 to 6 source files/);
  });
});
