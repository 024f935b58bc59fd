import { readdir } from 'node:fs/promises';
import { delimiter, join, posix } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { maskSecrets } from '../../secrets/mask.ts';
import type { Jail, Job } from '../jail/jail.ts';
import { INSTALL_FOLDERS, PREPARE_SECONDS, type ScriptResult } from '../sandbox.ts';
import type { Order } from '../shipment.ts';
import { resolveInside } from '../trees.ts';
import { type Ecosystem, type Install, planInstalls } from './installers.ts';

const LIMITS = { memoryMiB: 3072, processes: 256, outputBytes: 64 * 1024 * 1024 };

export interface Prepared {
  dir: string;
  /** Where packages may have been installed. */
  projects: Pick<Install, 'ecosystem' | 'folder'>[];
  problems: string[];
}

/** What the installers of both trees have in common. */
export interface Supplies {
  cache: string;
  registryFiles: string;
  registries: Record<string, string>;
}

/** Makes the packages installed in a tree usable from `root`, which is that tree or a copy of it. */
export function toolSettings({ dir, projects }: Prepared, root: string): Required<Pick<Job, 'path' | 'env'>> {
  // The project nearest to the change comes first.
  const folders = (wanted: Ecosystem) =>
    projects.flatMap(({ ecosystem, folder }) => (ecosystem === wanted ? [folder] : [])).reverse();
  const python = folders('python');
  const go = { GOMODCACHE: join(dir, INSTALL_FOLDERS.go), GOFLAGS: '-modcacherw' };
  return {
    path: [
      ...folders('node').map((folder) => join(root, folder, INSTALL_FOLDERS.node, '.bin')),
      ...python.map((folder) => join(dir, folder, INSTALL_FOLDERS.python, 'bin')),
    ],
    env: {
      ...(folders('go').length > 0 && go),
      ...(python.length > 0 && {
        PYTHONPATH: python.flatMap((folder) => [join(root, folder), join(root, folder, 'src')]).join(delimiter),
      }),
    },
  };
}

function causeOf({ cutOffBy, exitCode, output }: ScriptResult): string {
  if (cutOffBy) return `it passed the limit on ${cutOffBy}`;
  // Before it is shortened, which could leave a password without what shows it to be one.
  const lines = maskSecrets(stripVTControlCharacters(output)).trim().split('\n');
  const errors = lines.filter((line) => /err(or|_)/i.test(line) && !/(error\W*|\.log)$/i.test(line));
  const said = (errors.length > 0 ? errors.slice(0, 2) : lines.slice(-1)).join(' ').replace(/\s+/g, ' ');
  return said.slice(0, 300).replace(/\.$/, '') || `exit status ${exitCode}`;
}

/** Installs a tree's dependencies and runs the set-up command. What fails is noted, and the rest goes on. */
export async function prepare(
  jail: Jail,
  dir: string,
  order: Order,
  supplies: Supplies,
  signal: AbortSignal,
): Promise<Prepared> {
  const { setup } = order.settings;
  const { installs, problems } = await planInstalls(dir, order.folders, order.settings);
  const bySetup = (setup ? (Object.keys(INSTALL_FOLDERS) as Ecosystem[]) : []).map((ecosystem) => ({
    ecosystem,
    folder: '.',
  }));
  const prepared = { dir, projects: [...bySetup, ...installs], problems };
  const { cache, registryFiles, registries } = supplies;
  const tools = toolSettings(prepared, dir);
  const env = { ...registries, CI: 'true', CACHE: cache, XDG_CACHE_HOME: cache, npm_config_cache: join(cache, 'npm') };
  const deadline = Date.now() + PREPARE_SECONDS * 1000;

  async function step(what: string, script: string, folder: string, extra: Pick<Job, 'path' | 'env'>) {
    const result = await jail.run({
      script,
      cwd: (await resolveInside(dir, folder)) ?? dir,
      role: 'installer',
      readable: [registryFiles],
      writable: [dir, cache],
      path: extra.path,
      env: { ...env, npm_config_update_notifier: 'false', ...extra.env },
      limits: { ...LIMITS, seconds: Math.max(0, deadline - Date.now()) / 1000 },
      signal,
    });
    if (result.exitCode !== 0) problems.push(`${what} failed: ${causeOf(result)}.`);
  }
  // An installer must not find the repository's own programs and modules first.
  const { PYTHONPATH: _, ...places } = tools.env;
  for (const { lockfile, command, folder } of installs) {
    await step(`The install from ${lockfile}`, command, folder, { env: places });
  }
  if (setup) await step('The set-up command', setup, '.', tools);
  return prepared;
}

/** The folders that hold the source of installed packages, from the root of the tree. */
export async function sourceFolders({ dir, projects }: Prepared): Promise<string[]> {
  const found = new Set<string>();
  for (const { ecosystem, folder } of projects) {
    let path = posix.join(ecosystem === 'go' ? '.' : folder, INSTALL_FOLDERS[ecosystem]);
    const lib = ecosystem === 'python' && (await resolveInside(dir, join(path, 'lib')));
    if (lib) path = posix.join(path, 'lib', (await readdir(lib).catch(() => []))[0] ?? '', 'site-packages');
    if (await resolveInside(dir, path)) found.add(path);
  }
  return [...found];
}
