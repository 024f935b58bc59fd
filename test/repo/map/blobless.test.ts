import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { loadChange, resolveRange } from '../../../lib/repo/change/change.ts';
import { runChecks } from '../../../lib/repo/checks/checks.ts';
import { clonePull } from '../../../lib/repo/clone.ts';
import { mapChange } from '../../../lib/repo/map/map.ts';
import { createRepository, numbered, scratchFolder } from '../../support/repository.ts';

test('the map and the checks fetch no old file into a blobless clone', async () => {
  const version = (name) => ({ 'a.py': `def ${name}():\n    pass\n`, 'b.py': `from a import ${name}\n` });
  const { dir, git, commit } = createRepository({ ...version('load_one'), 'old.txt': numbered(20) });
  commit({ ...version('load_two'), 'old.txt': null, 'moved.txt': numbered(21) });
  const base = commit({ ...version('load_all'), 'moved.txt': numbered(22) });
  const head = commit({ 'a.py': version('fetch_all')['a.py'] });
  git('update-ref', 'refs/pull/1/head', head);
  git('config', 'uploadpack.allowFilter', 'true');
  git('config', 'uploadpack.allowAnySHA1InWant', 'true');
  const repo = await clonePull(scratchFolder(), { url: pathToFileURL(dir).href, token: 'none', number: 1, head, base });
  onTestFinished(() => repo.close());
  const missing = async () => (await repo.text(['rev-list', '--objects', '--missing=print', head])).match(/^\?.*/gm);
  expect(await missing()).toHaveLength(6);

  const change = await loadChange(await resolveRange(repo, { base, head }));
  expect((await mapChange(change)).map(({ path }) => path)).toEqual(['b.py', 'moved.txt']);
  expect(await runChecks(change)).toMatchObject([{ check: 'removed-symbol' }]);
  expect(await missing()).toHaveLength(6);
});
