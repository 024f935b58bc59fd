import { objectFormatOf, runGit } from './git.ts';
import { Repository, RepositoryError } from './repository.ts';
import { splitFields } from './text/text.ts';

const FETCH_TIMEOUT_MS = 600_000;
const FETCH = ['fetch', '--quiet', '--no-tags', '--no-recurse-submodules', '--no-write-fetch-head', '--no-auto-gc'];
const WITHOUT_BLOBS = [...FETCH, '--filter=blob:none'];

/** Beyond this many, the oldest versions of files are left for git to fetch when it needs them. */
const MAX_VERSIONS = 20_000;

interface Remote {
  url: string;
  token: string;
}

/** `url` is that of the base repository, which also serves the commits of forks. */
export interface PullSource extends Remote {
  number: number;
  head: string;
  /** The tip of the base branch. */
  base: string;
  /** Of a stack. */
  trunk?: { tip: string };
}

/** Unlike a URL or an argument, the environment shows in no error message, process list or configuration file. */
function credentials({ url, token }: Remote): Record<string, string> {
  return {
    GIT_CONFIG_COUNT: '2',
    GIT_CONFIG_KEY_0: `http.${url}.extraHeader`,
    GIT_CONFIG_VALUE_0: `Authorization: Basic ${Buffer.from(`x-access-token:${token}`).toString('base64')}`,
    // When the token is refused, git would open a password dialog or try the user's own credentials.
    GIT_CONFIG_KEY_1: 'credential.helper',
    GIT_CONFIG_VALUE_1: '',
    GIT_ASKPASS: '',
  };
}

type Git = (args: string[], input?: string) => Promise<Buffer>;

const gitIn =
  (dir: string, remote: Remote, signal?: AbortSignal): Git =>
  (args, input) =>
    runGit(dir, args, { env: credentials(remote), input, signal, timeoutMs: FETCH_TIMEOUT_MS });

async function fetchHistory(git: Git, url: string, base: string, ...refspecs: string[]): Promise<void> {
  await git(['init', '--quiet', '--bare', '--template=', objectFormatOf(base)]);
  await git(['remote', 'add', 'origin', url]);
  await git([...WITHOUT_BLOBS, 'origin', ...refspecs, `+${base}:refs/heads/base`]);
}

/** One request, where git by itself would make one for each file that a search touches. */
async function fetchBlobs(git: Git, blobs: Set<string>): Promise<void> {
  const batch = ['-c', 'fetch.negotiationAlgorithm=noop', ...WITHOUT_BLOBS, '--stdin', 'origin'];
  if (blobs.size > 0) await git(batch, `${[...blobs].join('\n')}\n`);
}

async function fetchFilesOf(git: Git, commits: string[]): Promise<void> {
  const blobs = new Set<string>();
  for (const commit of new Set(commits)) {
    for (const row of splitFields(await git(['ls-tree', '-r', '-z', commit]))) {
      const [, type, oid] = row.split(/[ \t]/, 3);
      if (type === 'blob' && oid) blobs.add(oid);
    }
  }
  await fetchBlobs(git, blobs);
}

/**
 * Clones into the empty folder `dir`: the whole history of commits and trees, but the files only of the head, the base,
 * their merge base and the trunk. Git fetches any other file when it is asked for it.
 */
export async function clonePull(dir: string, source: PullSource, signal?: AbortSignal): Promise<Repository> {
  const git = gitIn(dir, source, signal);
  const { url, number, head, base } = source;
  const trunk = source.trunk ? [source.trunk.tip] : [];

  await fetchHistory(
    git,
    url,
    base,
    `+refs/pull/${number}/head:refs/heads/pull`,
    ...trunk.map((tip) => `+${tip}:refs/heads/trunk`),
  );
  if ((await git(['rev-parse', 'refs/heads/pull'])).toString().trim() !== head) {
    // The ref can lag behind the API, or have moved on. Only the commit that was admitted may be reviewed.
    await git([...WITHOUT_BLOBS, 'origin', `+${head}:refs/heads/pull`]).catch((cause: unknown) => {
      const message = `Pull request ${number} is no longer at ${head.slice(0, 12)}, and that commit cannot be fetched.`;
      throw new RepositoryError(message, { cause });
    });
  }

  const repo = await Repository.open(dir, credentials(source));
  try {
    await fetchFilesOf(git, [head, base, ...trunk, await repo.mergeBase(base, head)]);
    return repo;
  } catch (error) {
    await repo.close();
    throw error;
  }
}

/** The same for one commit. */
export async function cloneCommit(dir: string, source: Remote & { commit: string }, signal?: AbortSignal) {
  const git = gitIn(dir, source, signal);
  await fetchHistory(git, source.url, source.commit);
  await fetchFilesOf(git, [source.commit]);
  return Repository.open(dir, credentials(source));
}

/** In such a clone, gets the earlier versions of some files at once, where blame would ask for them one by one. */
export async function fetchVersions(repo: Repository, commit: string, paths: string[], signal?: AbortSignal) {
  const git: Git = (args, input) => repo.git(args, { input, signal, allow: args[0] === 'config' ? [1] : [] });
  if ((await git(['config', '--bool', 'remote.origin.promisor'])).toString().trim() !== 'true') return;
  const flags = ['--raw', '--no-abbrev', '--no-renames', '--no-mailmap', '--format=', commit];
  const log = await git(['--literal-pathspecs', 'log', ...flags, '--', ...paths.slice(0, 500)]);
  const blobs = [...log.toString().matchAll(/^:\d+ 100\d+ \w+ (\w+) /gm)].flatMap(([, oid]) => oid ?? []);
  await fetchBlobs(git, new Set(blobs.slice(0, MAX_VERSIONS)));
}
