import { runGit } from './git.ts';
import { Repository, RepositoryError } from './repository.ts';
import { splitFields } from './text.ts';

const FETCH_TIMEOUT_MS = 600_000;
const FETCH = ['fetch', '--quiet', '--no-tags', '--no-recurse-submodules', '--no-write-fetch-head', '--no-auto-gc'];
const WITHOUT_BLOBS = [...FETCH, '--filter=blob:none'];

export interface PullSource {
  /** The base repository, which also serves the commits of forks. */
  url: string;
  token: string;
  number: number;
  head: string;
  /** The tip of the base branch. */
  base: string;
}

/** Unlike a URL or an argument, the environment shows in no error message, process list or configuration file. */
function credentials({ url, token }: PullSource): Record<string, string> {
  return {
    GIT_CONFIG_COUNT: '1',
    GIT_CONFIG_KEY_0: `http.${url}.extraHeader`,
    GIT_CONFIG_VALUE_0: `Authorization: Basic ${Buffer.from(`x-access-token:${token}`).toString('base64')}`,
  };
}

/**
 * Clones into the empty folder `dir`: the whole history of commits and trees, but the files only of the head, the base
 * and their merge base. Git fetches any other file when it is asked for it.
 */
export async function clonePull(dir: string, source: PullSource, signal?: AbortSignal): Promise<Repository> {
  const env = credentials(source);
  const git = (args: string[], input?: string) =>
    runGit(dir, args, { env, input, signal, timeoutMs: FETCH_TIMEOUT_MS });
  const { url, number, head, base } = source;

  await git(['init', '--quiet', '--bare', '--template=']);
  await git(['remote', 'add', 'origin', url]);
  await git([...WITHOUT_BLOBS, 'origin', `+refs/pull/${number}/head:refs/heads/pull`, `+${base}:refs/heads/base`]);
  if ((await git(['rev-parse', 'refs/heads/pull'])).toString().trim() !== head) {
    // The ref can lag behind the API, or have moved on. Only the commit that was admitted may be reviewed.
    await git([...WITHOUT_BLOBS, 'origin', `+${head}:refs/heads/pull`]).catch((cause: unknown) => {
      const message = `Pull request ${number} is no longer at ${head.slice(0, 12)}, and that commit cannot be fetched.`;
      throw new RepositoryError(message, { cause });
    });
  }

  const repo = await Repository.open(dir, env);
  try {
    const blobs = new Set<string>();
    for (const commit of new Set([head, base, await repo.mergeBase(base, head)])) {
      for (const row of splitFields(await git(['ls-tree', '-r', '-z', commit]))) {
        const [, type, oid] = row.split(/[ \t]/, 3);
        if (type === 'blob' && oid) blobs.add(oid);
      }
    }
    // One request, where git by itself would make one for each file that a search touches.
    const batch = ['-c', 'fetch.negotiationAlgorithm=noop', ...WITHOUT_BLOBS, '--stdin', 'origin'];
    if (blobs.size > 0) await git(batch, `${[...blobs].join('\n')}\n`);
    return repo;
  } catch (error) {
    await repo.close();
    throw error;
  }
}
