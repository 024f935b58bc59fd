import type { Snapshot } from '../../repo/snapshot.ts';
import { shellWord } from '../sandbox.ts';

export type CommandKind = 'types' | 'lint' | 'tests' | 'custom';

/** One of a project's own commands. */
export interface Command {
  kind: CommandKind;
  /** Where it runs, from the root of the repository. */
  folder: string;
  /** For bash. */
  program: string;
  /** Its arguments, from the root of the repository. With none, it decides for itself what to look at. */
  paths?: string[];
}

/** What a language's commands are chosen from. All paths are from the root of the repository. */
export interface Project {
  folder: string;
  /** The text of a file of the base, by its path from `folder`. */
  read(name: string): Promise<string | undefined>;
  /** The projects of the same language that enclose this one, nearest first. */
  parents: Project[];
}

export interface Language {
  sources: RegExp;
  /** Files that make their folder a project. */
  manifests: string[];
  /** Files that a test runner can be given. */
  tests: RegExp;
  /** The type checker and the linter. `files` are the project's changed sources. */
  analysers(project: Project, files: string[]): Promise<Command[]>;
  /** What runs these test files. With none, a command only if the project's runner cannot be told which to run. */
  tester(project: Project, tests: string[]): Promise<Command | undefined>;
}

/** Never `posix.relative`, which consults the current folder. It starts with a dot, so that no name passes for an option. */
const within = (folder: string, path: string) =>
  path === folder ? '.' : `./${folder === '.' ? path : path.slice(folder.length + 1)}`;

/** The command as someone would type it at the root of the repository. */
export function scriptOf({ folder, program, paths = [] }: Command): string {
  const line = [program, ...paths.map((path) => shellWord(within(folder, path)))].join(' ');
  if (folder === '.') return line;
  return `cd ${shellWord(within('.', folder))} && ${/[;\n|]/.test(program) ? `(${line})` : line}`;
}

export async function textAt(snapshot: Snapshot, path: string): Promise<string | undefined> {
  const content = await snapshot.read(path);
  return content.kind === 'text' ? content.text : undefined;
}
