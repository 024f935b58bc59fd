import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { cloneCommit, clonePull } from '../../lib/repo/clone.ts';
import { Repository } from '../../lib/repo/repository.ts';
import { assay } from '../support/command.ts';
import { createRepository, scratchFolder } from '../support/repository.ts';

/** A repository with the hash `theirs`, on a machine whose git has the hash `ours` and the strictness planned for Git 3. */
function repositoryWith(theirs, ours) {
  onTestFinished(() => vi.unstubAllEnvs());
  vi.stubEnv('GIT_DEFAULT_HASH', theirs);
  const tree = createRepository({ 'a.txt': 'base\n' });
  const head = tree.commit({ 'a.txt': 'head\n' });
  const settings = join(scratchFolder(), 'gitconfig');
  writeFileSync(
    settings,
    '[safe]\nbareRepository = explicit\n[uploadpack]\nallowFilter = true\nallowAnySHA1InWant = true\n',
  );
  vi.stubEnv('GIT_CONFIG_GLOBAL', settings);
  vi.stubEnv('GIT_DEFAULT_HASH', ours);
  return { ...tree, head };
}

test.each([
  ['sha1', 'sha256'],
  ['sha256', 'sha1'],
])(
  'a %s repository is cloned and read where git defaults to %s and to explicit bare repositories',
  async (...hashes) => {
    const { dir, git, base, head } = repositoryWith(...hashes);
    git('update-ref', 'refs/pull/1/head', head);
    const remote = { url: `file://${dir}`, token: 'dummy' };
    const clones = [
      await clonePull(scratchFolder(), { ...remote, number: 1, base, head }),
      await cloneCommit(scratchFolder(), { ...remote, commit: head }),
    ];
    for (const clone of clones) {
      onTestFinished(() => clone.close());
      expect(await clone.text(['cat-file', 'blob', `${base}:a.txt`])).toBe('base');
    }
  },
);

test('a bare repository is opened if it is named, and refused if git only comes upon it', async () => {
  const { dir, git, base, head } = repositoryWith('sha1', 'sha256');
  git('clone', '--quiet', '--bare', '.', 'bare');
  const repo = await Repository.open(join(dir, 'bare'));
  onTestFinished(() => repo.close());
  expect(await repo.commit('main')).toBe(head);
  expect(await assay(['review', '--no-model', '--base', base, '--head', head], { cwd: repo.dir })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('safe.bareRepository'),
  });
});
