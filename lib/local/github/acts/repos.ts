import { join } from 'node:path';
import { insist } from '../errors.ts';
import { createStore, requireCommit, setRefs } from '../git/store.ts';
import type { RepoRecord, Role } from '../records.ts';
import type { World } from '../world.ts';

export const MAINTAINER = 'maintainer';

export interface RepoOptions {
  /** A work tree or a bare repository. It is only read, and commits made in it later can be pushed. */
  dir: string;
  /** Default `acme`. The App is installed for each owner, unless `installed` is false. */
  owner?: string;
  /** Default `shop`. */
  name?: string;
  /** Default `main`. */
  defaultBranch?: string;
  /** The revision in `dir` at which the default branch starts. Default: the branch of that name. */
  base?: string;
  /** Default true. */
  private?: boolean;
  installed?: boolean;
  /** Beside `maintainer`, an admin, and `author`, who may write. Anyone else is an outsider. */
  collaborators?: Record<string, Role>;
  teams?: string[];
  labels?: string[];
}

export async function createRepo(world: World, root: string, options: RepoOptions): Promise<RepoRecord> {
  const { dir, owner = 'acme', name = 'shop', defaultBranch = 'main' } = options;
  insist(!world.repo(owner, name), `The repository ${owner}/${name} exists already. Choose another name.`);
  const entity = world.entity('R');
  const repo: RepoRecord = {
    ...entity,
    owner,
    name,
    url: `${world.url}/${owner}/${name}`,
    private: options.private ?? true,
    archived: false,
    defaultBranch,
    gitDir: join(root, `${entity.id}.git`),
    branches: {},
    protection: {},
    collaborators: { [MAINTAINER]: 'admin', author: 'write', ...options.collaborators },
    teams: options.teams ?? [],
    labels: options.labels ?? [],
    pulls: [],
    issues: [],
    checkRuns: [],
    statuses: [],
  };
  const [base] = await Promise.all([
    requireCommit(dir, options.base ?? defaultBranch),
    createStore(repo.gitDir, dir, defaultBranch),
  ]);
  await setRefs(repo, { [`refs/heads/${defaultBranch}`]: base });
  world.repos.push(repo);
  return repo;
}
