import { copyFileSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { GitOptions } from '../../../repo/git.ts';
import { found } from '../errors.ts';
import type { RepoRecord } from '../records.ts';
import { runGitAside } from './runner.ts';

// Looking for deltas would cost more time than it saves on loopback.
const CONFIG = `[core]
  repositoryformatversion = 0
  bare = true
[user]
  name = GitHub
  email = noreply@github.invalid
[uploadpack]
  allowFilter = true
  allowAnySHA1InWant = true
[pack]
  window = 0
  compression = 1
  threads = 1
`;

export async function gitText(dir: string, args: string[], options?: GitOptions): Promise<string> {
  return (await runGitAside(dir, args, options)).toString().trimEnd();
}

/** Makes a bare repository that borrows the objects of `source` and has none of its refs. */
export async function createStore(gitDir: string, source: string, defaultBranch: string): Promise<void> {
  const objects = await gitText(source, ['rev-parse', '--path-format=absolute', '--git-path', 'objects']);
  for (const folder of ['refs', 'objects/info']) mkdirSync(join(gitDir, folder), { recursive: true });
  writeFileSync(join(gitDir, 'HEAD'), `ref: refs/heads/${defaultBranch}\n`);
  writeFileSync(join(gitDir, 'config'), CONFIG);
  writeFileSync(join(gitDir, 'objects/info/alternates'), `${objects}\n`);
  const shallow = join(dirname(objects), 'shallow');
  if (existsSync(shallow)) copyFileSync(shallow, join(gitDir, 'shallow'));
}

export async function commitOf(dir: string, revision: string): Promise<string | undefined> {
  const args = ['rev-parse', '--verify', '--quiet', '--end-of-options', `${revision}^{commit}`];
  return (await gitText(dir, args, { allow: [1] })) || undefined;
}

export const requireCommit = async (dir: string, revision: string) =>
  found(await commitOf(dir, revision), `${dir} has no commit ${revision}.`);

export async function setRefs(repo: RepoRecord, refs: Record<string, string>): Promise<void> {
  const input = Object.entries(refs).map(([ref, commit]) => `update ${ref} ${commit}\n`);
  await runGitAside(repo.gitDir, ['-c', 'core.filesRefLockTimeout=5000', 'update-ref', '--stdin'], {
    input: input.join(''),
  });
  for (const [ref, commit] of Object.entries(refs)) {
    if (ref.startsWith('refs/heads/')) repo.branches[ref.slice('refs/heads/'.length)] = commit;
  }
}

const mergeBases = new Map<string, string>();

/** Of two commit ids. Every read of a pull request asks, and the answer cannot change. */
export async function mergeBase(repo: RepoRecord, base: string, head: string): Promise<string | undefined> {
  const key = [repo.gitDir, base, head].join();
  const id = mergeBases.get(key) ?? (await gitText(repo.gitDir, ['merge-base', base, head], { allow: [1] }));
  mergeBases.set(key, id);
  return id || undefined;
}

export async function mergeCommit(repo: RepoRecord, base: string, head: string, message: string): Promise<string> {
  const tree = await gitText(repo.gitDir, ['merge-tree', '--write-tree', base, head]);
  return gitText(repo.gitDir, ['commit-tree', tree, '-p', base, '-p', head, '-m', message]);
}

/** Oldest first. */
export async function commitsBetween(repo: RepoRecord, base: string, head: string): Promise<string[]> {
  return (await gitText(repo.gitDir, ['rev-list', '--reverse', `${base}..${head}`])).split('\n').filter(Boolean);
}

export const readBlob = (repo: RepoRecord, blob: string) => runGitAside(repo.gitDir, ['cat-file', 'blob', blob]);

export interface TreeEntry {
  mode: string;
  type: string;
  oid: string;
  size: number;
  path: string;
}

/** The entries of a tree, or the one at a path. */
export async function listTree(repo: RepoRecord, tree: string, ...path: string[]): Promise<TreeEntry[]> {
  const output = await gitText(repo.gitDir, ['--literal-pathspecs', 'ls-tree', '-z', '-l', '--', tree, ...path]);
  return [...output.matchAll(/(\d+) (\w+) (\w+) +(\S+)\t([^\0]+)\0/g)].map(
    ([, mode = '', type = '', oid = '', size, path = '']) => ({ mode, type, oid, size: Number(size) || 0, path }),
  );
}
