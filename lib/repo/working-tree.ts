import { copyFile, stat, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { type Repository, RepositoryError } from './repository.ts';

/** The id of a tree that holds the working tree as it is, untracked files included. The real index is left alone. */
export async function captureWorkingTree(repo: Repository): Promise<string> {
  if (repo.bare) throw new RepositoryError(`${repo.dir} has no working tree. Name a commit with --head.`);
  const real = join(repo.gitDir, 'index');
  const index = join(repo.scratchDir, 'working-index');
  const times = await stat(real).catch(() => undefined);
  if (times) {
    await copyFile(real, index);
    // Git rereads files that are as new as the index. A fresh time on the copy would hide an edit made just after a commit.
    await utimes(index, times.atime, times.mtime);
  }
  const options = { env: { GIT_INDEX_FILE: index } };
  const settings = ['-c', 'core.splitIndex=false', '-c', 'core.safecrlf=false'];
  await repo.git([...settings, 'add', '--all'], options);
  return repo.text([...settings, 'write-tree'], options);
}
