import { mkdir, mkdtemp, realpath, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { GitError, type GitOptions, runGit } from './git.ts';

/** What the caller named cannot be reviewed: no such repository, no such commit, no shared history. */
export class RepositoryError extends Error {
  override name = 'RepositoryError';
}

/** A git repository that Assay reads and never changes: whatever git must write goes to a scratch folder. */
export class Repository {
  /** The top of the working tree, or the git directory of a bare repository. */
  readonly dir: string;
  readonly bare: boolean;
  readonly gitDir: string;
  readonly scratchDir: string;
  readonly #env: Record<string, string>;

  private constructor(place: Pick<Repository, 'dir' | 'bare' | 'gitDir' | 'scratchDir'>, env: Record<string, string>) {
    this.dir = place.dir;
    this.bare = place.bare;
    this.gitDir = place.gitDir;
    this.scratchDir = place.scratchDir;
    this.#env = env;
  }

  /** `env` reaches every git command, so that a partial clone can fetch what it lacks. Call `close` when done. */
  static async open(path: string, env: Record<string, string> = {}): Promise<Repository> {
    if (!(await stat(path).catch(() => undefined))?.isDirectory()) {
      throw new RepositoryError(`There is no folder at ${path}.`);
    }
    const query = ['rev-parse', '--is-inside-work-tree', '--absolute-git-dir', '--git-path', 'objects', '--show-cdup'];
    const answer = await runGit(path, query).catch((error: unknown) => {
      if (!(error instanceof GitError) || !error.message.includes('not a git repository')) throw error;
      throw new RepositoryError(`${resolve(path)} is not a git repository.`, { cause: error });
    });
    const [inside, gitDir = '', objects = '', up = ''] = answer.toString().split('\n');
    const bare = inside !== 'true';
    const real = await realpath(path);
    const scratchDir = await mkdtemp(join(tmpdir(), 'assay-'));
    await mkdir(join(scratchDir, 'objects'));
    const store = resolve(real, objects);
    return new Repository(
      { dir: bare ? gitDir : resolve(real, up), bare, gitDir, scratchDir },
      {
        ...env,
        GIT_OBJECT_DIRECTORY: join(scratchDir, 'objects'),
        GIT_ALTERNATE_OBJECT_DIRECTORIES: store.includes(delimiter) ? JSON.stringify(store) : store,
      },
    );
  }

  close(): Promise<void> {
    return rm(this.scratchDir, { recursive: true, force: true });
  }

  git(args: string[], options: GitOptions = {}): Promise<Buffer> {
    return runGit(this.dir, args, { ...options, env: { ...this.#env, ...options.env } });
  }

  /** Git's output as trimmed text. */
  async text(args: string[], options?: GitOptions): Promise<string> {
    return (await this.git(args, options)).toString().trim();
  }

  async findCommit(ref: string): Promise<string | undefined> {
    const args = ['rev-parse', '--quiet', '--verify', '--end-of-options', `${ref}^{commit}`];
    return (await this.text(args, { allow: [1, 128] })) || undefined;
  }

  async commit(ref: string): Promise<string> {
    const sha = await this.findCommit(ref);
    if (sha) return sha;
    throw new RepositoryError(`"${ref}" is not a commit in ${this.dir}. Check the name, or fetch it first.`);
  }

  async defaultBranch(): Promise<string> {
    const remote = await this.text(['symbolic-ref', '--quiet', '--short', 'refs/remotes/origin/HEAD'], { allow: [1] });
    for (const name of [remote, 'main', 'master', 'origin/main', 'origin/master', 'trunk', 'develop']) {
      if (name && (await this.findCommit(name))) return name;
    }
    const branches = await this.text(['for-each-ref', '--count=2', '--format=%(refname)', 'refs/heads']);
    if (branches && !branches.includes('\n')) return branches;
    throw new RepositoryError(
      branches || (await this.findCommit('HEAD'))
        ? `Cannot tell the default branch of ${this.dir}. Name it with --base.`
        : `${this.dir} has no commit to compare with. Make a first commit.`,
    );
  }

  async mergeBase(base: string, head: string): Promise<string> {
    const sha = await this.text(['merge-base', base, head], { allow: [1] });
    if (sha) return sha;
    const shallow = (await this.text(['rev-parse', '--is-shallow-repository'])) === 'true';
    throw new RepositoryError(
      `${base.slice(0, 12)} and ${head.slice(0, 12)} have no merge base. ` +
        (shallow ? 'This clone is shallow: run "git fetch --unshallow".' : 'Their histories are unrelated.'),
    );
  }
}
