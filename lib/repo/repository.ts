import { mkdir, mkdtemp, realpath, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { GitError, type GitOptions, runGit } from './git.ts';

const USUAL_DEFAULTS = [
  'remotes/origin/HEAD',
  'heads/main',
  'heads/master',
  'remotes/origin/main',
  'remotes/origin/master',
  'heads/trunk',
  'heads/develop',
].map((name) => `refs/${name}`);
const SHALLOW = 'This clone is shallow: run "git fetch --unshallow".';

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
  readonly #running = new Set<AbortController>();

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
      if (!(error instanceof GitError) || error.status === undefined) throw error;
      const why = error.message.includes('not a git repository')
        ? 'is not a git repository.'
        : `cannot be opened. ${error.message}`;
      throw new RepositoryError(`${resolve(path)} ${why}`, { cause: error });
    });
    const [inside, gitDir = '', objects = '', up = ''] = answer.toString().split('\n');
    const bare = inside !== 'true';
    const real = await realpath(path);
    const scratchDir = await mkdtemp(resolve(tmpdir(), 'assay-')).catch((cause: NodeJS.ErrnoException) => {
      throw new Error(`No scratch folder can be made in ${tmpdir()} (${cause.code}). Set TMPDIR to another.`, {
        cause,
      });
    });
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

  /** Also ends any git that is still at work, as after a deadline. */
  close(): Promise<void> {
    for (const command of this.#running) command.abort();
    return rm(this.scratchDir, { recursive: true, force: true, maxRetries: 3 });
  }

  git(args: string[], options: GitOptions = {}): Promise<Buffer> {
    const command = new AbortController();
    this.#running.add(command);
    const signal = options.signal ? AbortSignal.any([options.signal, command.signal]) : command.signal;
    const env = { ...this.#env, ...options.env };
    return runGit(this.dir, args, { ...options, signal, env }).finally(() => this.#running.delete(command));
  }

  /** Git's output as trimmed text. */
  async text(args: string[], options?: GitOptions): Promise<string> {
    return (await this.git(args, options)).toString().trim();
  }

  async findCommit(ref: string): Promise<string | undefined> {
    // `:/text` would take a suffix for part of its text.
    const name = ref.startsWith(':/') ? ref : `${ref}^{commit}`;
    const answer = await this.text(['rev-parse', '--quiet', '--verify', '--end-of-options', name], { allow: [1, 128] });
    // A range such as `a..b`, or `^a`, also gives an answer.
    return /^[0-9a-f]+$/.test(answer) ? answer : undefined;
  }

  async commit(ref: string): Promise<string> {
    const sha = await this.findCommit(ref);
    if (sha) return sha;
    if (ref === 'HEAD')
      throw new RepositoryError(`The current branch of ${this.dir} has no commit. Make a first commit.`);
    throw new RepositoryError(`"${ref}" is not a commit in ${this.dir}. ${await this.#adviceOn(ref)}`);
  }

  async #adviceOn(ref: string): Promise<string> {
    if (ref.includes('..')) return 'It is a range: give its ends as --base and --head.';
    if (await this.findCommit(`refs/remotes/origin/${ref}`)) return `Did you mean "origin/${ref}"?`;
    return `Check the name, or fetch it first.${(await this.#isShallow()) ? ` ${SHALLOW}` : ''}`;
  }

  async #isShallow(): Promise<boolean> {
    return (await this.text(['rev-parse', '--is-shallow-repository'])) === 'true';
  }

  async defaultBranch(): Promise<string> {
    // Git shortens a name only as far as it stays unambiguous, so a tag named `main` cannot stand in for the branch.
    const format = '--format=%(refname) %(if)%(symref)%(then)%(symref:short)%(else)%(refname:short)%(end)';
    const rows = (await this.text(['for-each-ref', format, ...USUAL_DEFAULTS]))
      .split('\n')
      .map((row) => row.split(' '));
    const [usual] = USUAL_DEFAULTS.flatMap((name) => rows.find(([full]) => full === name)?.[1] ?? []);
    if (usual) return usual;
    const branches = await this.text(['for-each-ref', '--count=2', '--format=%(refname:short)', 'refs/heads']);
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
    throw new RepositoryError(
      `${base.slice(0, 12)} and ${head.slice(0, 12)} have no merge base. ` +
        ((await this.#isShallow()) ? SHALLOW : 'Their histories are unrelated.'),
    );
  }
}
