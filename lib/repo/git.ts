import { spawn } from 'node:child_process';

export class GitError extends Error {
  override name = 'GitError';
  /** Unset if git did not end by itself. */
  readonly status: number | undefined;

  constructor(message: string, options: ErrorOptions & { status?: number } = {}) {
    super(message, options);
    this.status = options.status;
  }
}

export interface GitOptions {
  input?: string | Buffer;
  env?: Record<string, string>;
  /** Exit codes that are answers rather than faults, such as 1 from `git grep`. */
  allow?: number[];
  /** Stop git after this much output, and return what came. */
  maxBytes?: number;
  timeoutMs?: number;
  signal?: AbortSignal;
}

const TIMEOUT_MS = 120_000;

// A repository's own settings must not start programs or change what plumbing prints.
const SETTINGS = ['core.fsmonitor=false', 'core.hooksPath=/dev/null', 'color.ui=never', 'log.showSignature=false'];

// A git hook that calls Assay passes these on, and they would point git at another repository or index.
const INHERITED = /^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX|COMMON_DIR|OBJECT_DIRECTORY|DIFF_OPTS|\w+_PATHSPECS)$/;

function environment(extra: Record<string, string> = {}): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !INHERITED.test(name));
  return { ...Object.fromEntries(inherited), GIT_TERMINAL_PROMPT: '0', GIT_OPTIONAL_LOCKS: '0', LC_ALL: 'C', ...extra };
}

/** The option of `git init` for a repository that is to hold this object. Git's default changes with version 3. */
export const objectFormatOf = (id: string): string => `--object-format=${id.length === 64 ? 'sha256' : 'sha1'}`;

/** Runs git in `dir` with no shell, no prompt and a time limit. */
export function runGit(dir: string, args: string[], options: GitOptions = {}): Promise<Buffer> {
  const { timeoutMs = TIMEOUT_MS, maxBytes = Number.POSITIVE_INFINITY, signal } = options;
  const command = args.find((arg, index) => !arg.startsWith('-') && args[index - 1] !== '-c');
  // From Git 3, a bare repository that git only comes upon is refused. A folder that was named is not come upon.
  const settings = dir === '.' ? SETTINGS : [...SETTINGS, 'safe.bareRepository=all'];
  return new Promise((resolve, reject) => {
    const child = spawn('git', ['-C', dir, ...settings.flatMap((setting) => ['-c', setting]), ...args], {
      env: environment(options.env),
      signal,
    });
    const fail = (message: string, details?: { cause?: unknown; status?: number }) => {
      clearTimeout(timer);
      reject(new GitError(message, details));
    };
    const timer = setTimeout(() => {
      child.kill('SIGKILL');
      fail(`git ${command} did not finish within ${timeoutMs / 1000} s.`);
    }, timeoutMs);

    const chunks: Buffer[] = [];
    let size = 0;
    let complaint = '';
    child.stdout.on('data', (chunk: Buffer) => {
      if (size >= maxBytes) return;
      chunks.push(chunk);
      size += chunk.length;
      if (size >= maxBytes) child.kill();
    });
    child.stderr.on('data', (chunk: Buffer) => {
      complaint = (complaint + chunk).slice(-2000);
    });
    child.on('error', (error: NodeJS.ErrnoException) => {
      fail(error.code === 'ENOENT' ? 'git was not found. Install it and try again.' : error.message, { cause: error });
    });
    child.on('close', (code, endedBy) => {
      if (code !== 0 && size < maxBytes && !options.allow?.includes(code ?? -1)) {
        const why = complaint.trim() || (endedBy ? `it was ended by ${endedBy}` : `exit status ${code}`);
        return fail(`git ${command} failed: ${why}`, { status: code ?? undefined });
      }
      clearTimeout(timer);
      resolve(Buffer.concat(chunks));
    });
    // Git may exit before it has read its input; its exit status tells why.
    child.stdin.on('error', () => {});
    child.stdin.end(options.input);
  });
}
