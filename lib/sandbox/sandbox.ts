import type { Change } from '../repo/change/change.ts';
import { isProse } from '../repo/paths/file-kinds.ts';
import type { Match } from '../repo/snapshot.ts';

/** The folders, at any depth of a tree, into which dependencies are installed. */
export const INSTALL_FOLDERS = { node: 'node_modules', python: '.venv', go: '.go-modules' } as const;

export const isInstalledPath = (path: string): boolean =>
  path.split('/').some((name) => Object.values<string>(INSTALL_FOLDERS).includes(name));

/** A change to prose, or to files that are all skipped, has nothing to run and calls no library. */
export const canUseSandbox = ({ files }: Change): boolean => files.some(({ skip, path }) => !skip && !isProse(path));

export const LIMITS = ['time', 'memory', 'processes', 'output'] as const;
export type Limit = (typeof LIMITS)[number];

export const MAX_SCRIPT_CHARACTERS = 30_000;

/** How much of each end of its output a script gives back. */
export const KEPT_BYTES = { script: 6000, check: 256 * 1024 };

/** What a sandbox on Fargate may take to start, and any sandbox to install and set up one tree. */
export const START_SECONDS = 240;
export const PREPARE_SECONDS = 240;

/** The sandbox cannot do what was asked. The message is fit to show to the model and in the review. */
export class SandboxError extends Error {
  override name = 'SandboxError';
}

/** As one word of a script. */
export const shellWord = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

export interface Script {
  script: string;
  revision: 'head' | 'base';
  /** Lines to replace before it runs. */
  edit?: { path: string; start: number; end: number; text: string };
  /** Whole files to write before it runs. */
  files?: { path: string; text: string }[];
  /** Its time limit, in place of `scriptSeconds`. */
  seconds?: number;
  /** For the project's own commands: it runs beside other scripts, at a lower priority, and more output is kept. */
  background?: boolean;
}

export interface ScriptResult {
  /** Null if it was cut off. */
  exitCode: number | null;
  cutOffBy?: Limit;
  /** Standard output and error together, less the middle of a long one. */
  output: string;
  /** The install or the set-up of its tree failed. */
  incomplete?: boolean;
}

export interface InstalledSearch {
  pattern: string;
  regex: boolean;
  /** A file or folder. */
  path: string;
}

/** Both trees of a change with their dependencies, somewhere that holds no secret. All that it returns is untrusted. */
export interface Sandbox {
  /** The folders of the head that hold installed source. */
  installed: string[];
  /** Each dependency of the head is there, and the set-up command passed. */
  complete: boolean;
  /** What the reader of the review should know. */
  notices: string[];
  read(path: string): Promise<string | undefined>;
  /** The names in a folder. Those of folders end in a slash. */
  list(folder: string): Promise<string[]>;
  search(query: InstalledSearch): Promise<{ matches: Match[]; cut: boolean }>;
  /** Runs on a fresh copy of the tree, so that no script sees what another did. */
  run(script: Script, signal: AbortSignal): Promise<ScriptResult>;
}
