import { copyFile, realpath, stat, utimes } from 'node:fs/promises';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { GitError } from '../git.ts';
import { type Repository, RepositoryError } from '../repository.ts';
import { splitFields } from '../text/text.ts';

export interface WorkingTree {
  /** The id of a tree. */
  id: string;
  /** What git could not take in, such as an unreadable file or a nested repository with no commit. */
  leftOut: string[];
}

type Git = (...args: string[]) => Promise<Buffer>;

async function onCopyOfIndex(repo: Repository, real = join(repo.gitDir, 'index')): Promise<Git> {
  const index = join(repo.scratchDir, 'working-index');
  const times = await stat(real).catch(() => undefined);
  if (times) {
    await copyFile(real, index);
    // Git rereads files that are as new as the index. A fresh time on the copy would hide an edit made just after a commit.
    await utimes(index, times.atime, times.mtime);
  }
  // The filter of Git LFS would store each changed file in the repository.
  const settings = ['core.splitIndex=false', 'core.safecrlf=false', `lfs.storage=${join(repo.scratchDir, 'lfs')}`];
  const flags = ['--literal-pathspecs', ...settings.flatMap((setting) => ['-c', setting])];
  return (...args) => repo.git([...flags, ...args], { env: { GIT_INDEX_FILE: index } });
}

/** Returns the paths that could not be added. */
async function addAll(git: Git): Promise<string[]> {
  try {
    await git('add', '--all', '--sparse', '--ignore-errors');
    return [];
  } catch (error) {
    if (!(error instanceof GitError) || error.status !== 1) throw error;
    const paths = splitFields(await git('ls-files', '-z', '--others', '--modified', '--exclude-standard'));
    return [...new Set(paths.map((path) => path.replace(/\/$/, '')))];
  }
}

async function pathsWithin(dir: string, files: string[]): Promise<string[]> {
  const real = await Promise.all(files.map((file) => realpath(file).catch(() => '')));
  return real.filter((file) => file.startsWith(dir + sep)).map((file) => relative(dir, file));
}

/**
 * The working tree as it is, untracked files included. The real index is left alone. `ownFiles` are Assay's, such as
 * its last report, and no part of the change.
 */
export async function captureWorkingTree(repo: Repository, ownFiles: string[] = []): Promise<WorkingTree> {
  if (repo.bare) throw new RepositoryError(`${repo.dir} has no working tree. Name a commit with --head.`);
  const [git, own] = await Promise.all([onCopyOfIndex(repo), pathsWithin(repo.dir, [repo.scratchDir, ...ownFiles])]);
  try {
    const leftOut = await addAll(git);
    if (own.length > 0) await git('reset', '--quiet', 'HEAD', '--', ...own);
    return { id: (await git('write-tree')).toString().trim(), leftOut };
  } catch (cause) {
    if (!(cause instanceof GitError) || cause.status === undefined) throw cause;
    const advice = 'Mend that, or review only the commits with --head HEAD.';
    throw new RepositoryError(`The working tree of ${repo.dir} cannot be read. ${cause.message}\n${advice}`, { cause });
  }
}

/** What would be committed now. During `git commit --all` or `git commit PATH`, a hook is told of another index than the usual one. */
export async function captureIndex(repo: Repository): Promise<WorkingTree> {
  if (repo.bare) throw new RepositoryError(`${repo.dir} has no index. Name a commit with --head.`);
  const named = resolve(repo.dir, process.env.GIT_INDEX_FILE || '.');
  const isOurs = (await realpath(dirname(named)).catch(() => '')) === (await realpath(repo.gitDir));
  const git = await onCopyOfIndex(repo, isOurs ? named : undefined);
  if ((await git('ls-files', '--unmerged')).length > 0)
    throw new RepositoryError(`The index of ${repo.dir} has conflicts. Resolve and stage them first.`);
  return { id: (await git('write-tree')).toString().trim(), leftOut: [] };
}
