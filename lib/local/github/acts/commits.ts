import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { found, insist, Refusal } from '../errors.ts';
import { gitText } from '../git/store.ts';
import type { RepoRecord } from '../records.ts';
import type { Caller } from '../server/access.ts';
import { demand } from '../server/access.ts';
import type { World } from '../world.ts';
import { pushBranch, pushToPull } from './pulls.ts';

export interface NewCommit {
  branch: string;
  expectedHeadOid: string;
  message: { headline: string; body?: string };
  additions: { path: string; contents: string }[];
}

/** The mutation has no field for a mode, so every file that it writes is a plain one. */
async function writeCommit({ gitDir }: RepoRecord, { expectedHeadOid, message, additions }: NewCommit, by: string) {
  const env = { GIT_INDEX_FILE: join(gitDir, `index-${randomUUID()}`), GIT_AUTHOR_NAME: by };
  const git = (args: string[], input?: string | Buffer) => gitText(gitDir, args, { env, input });
  try {
    await git(['read-tree', expectedHeadOid]);
    for (const { path, contents } of additions) {
      const blob = await git(['hash-object', '-w', '--stdin'], Buffer.from(contents, 'base64'));
      await git(['update-index', '--add', '--cacheinfo', '100644', blob, path]);
    }
    const text = [message.headline, message.body].filter(Boolean).join('\n\n');
    return await git(['commit-tree', await git(['write-tree']), '-p', expectedHeadOid], text);
  } finally {
    await rm(env.GIT_INDEX_FILE, { force: true });
  }
}

export async function createCommit(world: World, repo: RepoRecord, input: NewCommit, caller: Caller): Promise<string> {
  const { branch, expectedHeadOid, message, additions } = input;
  demand(caller, repo, 'contents', 'write');
  if (additions.some(({ path }) => path.startsWith('.github/workflows/'))) demand(caller, repo, 'workflows', 'write');
  found(repo.branches[branch], `Could not resolve to a branch named '${branch}'.`);
  insist(message.headline.trim(), 'A commit needs a headline');
  insist(new Set(additions.map(({ path }) => path)).size === additions.length, 'A path may be changed only once');
  for (const { path, contents } of additions) {
    insist(!/^\/|(^|\/)\.(\.|git)?(\/|$)/.test(path), `The path ${path} is not valid`);
    insist(Buffer.from(contents, 'base64').toString('base64') === contents, 'Contents must be in padded base64');
  }
  insist(!repo.protection[branch]?.locked, 'Changes must be made through a pull request.');
  const commit = await writeCommit(repo, input, caller.login);
  if (repo.branches[branch] !== expectedHeadOid) {
    const text = `Expected branch to point to "${expectedHeadOid}" but it did not. Pull and try again.`;
    throw new Refusal(422, text, 'STALE_DATA');
  }
  repo.branches[branch] = commit;
  await pushBranch(world, repo, branch, commit, caller.login, expectedHeadOid);
  const pulls = repo.pulls.filter((pull) => pull.branch === branch && !pull.fork && pull.state === 'open');
  for (const pull of pulls) await pushToPull(world, pull, commit, caller.login);
  return commit;
}
