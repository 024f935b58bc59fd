import { posix } from 'node:path';
import type { Range } from '../../repo/change/change.ts';
import { pushTo } from '../../repo/push-to.ts';
import type { Snapshot } from '../../repo/snapshot.ts';
import { isInstalledPath } from '../sandbox.ts';
import { type Command, type Language, type Project, scriptOf, textAt } from './command.ts';
import { withDependents } from './dependents.ts';
import { go } from './go.ts';
import { javascript } from './javascript.ts';
import { python } from './python.ts';

const LANGUAGES = [javascript, python, go];
const MAX_PROJECTS = 20;
const MAX_PATHS = 40;

export interface FoundCommands {
  commands: Command[];
  /** What was left out. */
  notices: string[];
}

/** The paths of a language by the project of the base that holds them. */
async function byProject(base: Snapshot, language: Language, paths: string[]): Promise<[Project, string[]][]> {
  const entries = await base.entries();
  const projects = new Map<string, Project | undefined>();
  function projectAt(folder: string): Project | undefined {
    if (projects.has(folder)) return projects.get(folder);
    const above = folder === '.' ? undefined : projectAt(posix.dirname(folder));
    const read = (name: string) => textAt(base, posix.join(folder, name));
    const hasManifest = language.manifests.some((name) => entries.has(posix.join(folder, name)));
    const project = hasManifest ? { folder, read, parents: above ? [above, ...above.parents] : [] } : above;
    projects.set(folder, project);
    return project;
  }
  const groups = new Map<Project, string[]>();
  for (const path of paths) {
    const belongs = language.sources.test(path) || language.manifests.includes(posix.basename(path));
    const project = belongs && !isInstalledPath(path) && projectAt(posix.dirname(path));
    if (project) pushTo(groups, project, path);
  }
  return [...groups];
}

/** Packages that share their workspace's command share one run of it. */
function merged(commands: Command[], notices: string[]): Command[] {
  const distinct = new Map<string, Command>();
  for (const command of commands) {
    const key = scriptOf({ ...command, paths: [] });
    const { paths, kind } = distinct.get(key) ?? { kind: command.kind };
    distinct.set(key, { ...command, kind, paths: command.paths && [...(paths ?? []), ...command.paths] });
  }
  return [...distinct].map(([script, { paths, ...command }]) => {
    if (paths && paths.length > MAX_PATHS)
      notices.push(`\`${script}\` was given only the nearest ${MAX_PATHS} of ${paths.length} paths.`);
    return { ...command, paths: paths?.slice(0, MAX_PATHS) };
  });
}

/** The type checkers, the linters and then the tests that bear on these paths, as the base's manifests name them. */
export async function findCommands(
  trees: Pick<Range, 'base' | 'head'>,
  paths: string[],
  signal?: AbortSignal,
): Promise<FoundCommands> {
  const [reached, entries] = await Promise.all([withDependents(trees.head, paths, signal), trees.head.entries()]);
  const changed = new Set(paths);
  const commands: Command[] = [];
  const notices: string[] = [];
  for (const language of LANGUAGES) {
    const projects = await byProject(trees.base, language, reached);
    if (projects.length > MAX_PROJECTS)
      notices.push(`Only the nearest ${MAX_PROJECTS} of ${projects.length} packages were checked.`);
    for (const [project, files] of projects.slice(0, MAX_PROJECTS)) {
      const sources = files.filter((path) => entries.has(path) && language.sources.test(path));
      const own = sources.filter((path) => changed.has(path));
      const tests = sources.filter((path) => language.tests.test(path) && !/(^|\/)(testdata|fixtures)\//.test(path));
      const tester = await language.tester(project, tests);
      commands.push(...(await language.analysers(project, own)), ...(tester ? [tester] : []));
    }
  }
  const order = ['types', 'lint', 'tests'];
  commands.sort((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind));
  return { commands: merged(commands, notices), notices };
}
