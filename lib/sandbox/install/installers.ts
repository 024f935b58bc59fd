import { readFile, stat } from 'node:fs/promises';
import { join, posix } from 'node:path';
import type { Config } from '../../config/schema.ts';
import { MAX_FILE_BYTES } from '../../repo/blobs.ts';
import { decodeText } from '../../repo/text/text.ts';
import type { INSTALL_FOLDERS } from '../sandbox.ts';
import { resolveInside } from '../trees.ts';
import { PRINT_NAMED_REQUIREMENTS } from './requirements.ts';

const MAX_INSTALLS = 6;

export type Ecosystem = keyof typeof INSTALL_FOLDERS;

interface Installer {
  ecosystem: Ecosystem;
  lockfile: string;
  /** For bash. Unless `scripts` is set, it runs no code of a package or of the repository. */
  command(lock: string, scripts: boolean): string;
}

const unlessScripts = (scripts: boolean, flags: string) => (scripts ? '' : flags);

/** Fetched like any package, so that neither the image nor the user needs each version. */
const viaNpm = (name: string, program: string) =>
  `npm exec --yes --ignore-scripts --prefix "$HOME" --package ${name} -- ${program}`;

const npm = (lockfile: string): Installer => ({
  ecosystem: 'node',
  lockfile,
  command: (_, scripts) => `npm ci --no-audit --no-fund --git=git ${unlessScripts(scripts, '--ignore-scripts')}`,
});

function pnpm(lock: string, scripts: boolean): string {
  const major = { 5: 7, 6: 8 }[Number(/^lockfileVersion: ['"]?(\d+)/m.exec(lock)?.[1])] ?? 10;
  const flags = scripts ? '--config.dangerously-allow-all-builds=true' : '--ignore-scripts --ignore-pnpmfile';
  const settings =
    '--store-dir "$CACHE/pnpm" --package-import-method=copy --config.manage-package-manager-versions=false';
  return `${viaNpm(`pnpm@${major}`, 'pnpm')} install --frozen-lockfile ${settings} ${flags}`;
}

function yarn(lock: string, scripts: boolean): string {
  // A repository's settings can name a program to run in Yarn's place, and plugins.
  const ownProgram = unlessScripts(scripts, 'YARN_IGNORE_PATH=1');
  if (!/^__metadata:/m.test(lock)) {
    const flags = `--frozen-lockfile --non-interactive --ignore-engines ${unlessScripts(scripts, '--ignore-scripts')}`;
    return `${ownProgram} YARN_CACHE_FOLDER="$CACHE/yarn" ${viaNpm('yarn@1', 'yarn')} install ${flags}`;
  }
  // Packages must be plain files to be read. Yarn rewrites an older format of lockfile, but keeps its versions.
  const settings = `YARN_NODE_LINKER=node-modules YARN_GLOBAL_FOLDER="$CACHE/yarn" YARN_ENABLE_IMMUTABLE_INSTALLS=0
    YARN_ENABLE_TELEMETRY=0 YARN_NPM_REGISTRY_SERVER="$(npm config get registry)"
    ${scripts ? 'YARN_ENABLE_SCRIPTS=1' : 'YARN_RC_FILENAME=.none.yml'}`.replace(/\n +/g, ' ');
  return `${ownProgram} ${settings} ${viaNpm('@yarnpkg/cli-dist@4', 'yarn')} install ${unlessScripts(scripts, '--mode=skip-build')}`;
}

function pip(_: string, scripts: boolean): string {
  const requirements = scripts ? 'cat requirements.txt' : PRINT_NAMED_REQUIREMENTS;
  // With -I, a venv.py or pip.py of the repository is not run in place of the real one.
  return `python3 -I -m venv .venv && { ${requirements} >.assay-requirements && .venv/bin/python -I -m pip install \
    --no-input --no-compile --disable-pip-version-check ${unlessScripts(scripts, '--only-binary=:all:')} -r .assay-requirements; }`;
}

/** In each ecosystem the first whose lockfile is there. */
const INSTALLERS: Installer[] = [
  { ecosystem: 'node', lockfile: 'pnpm-lock.yaml', command: pnpm },
  { ecosystem: 'node', lockfile: 'yarn.lock', command: yarn },
  npm('npm-shrinkwrap.json'),
  npm('package-lock.json'),
  {
    ecosystem: 'python',
    lockfile: 'uv.lock',
    command: (_, scripts) =>
      `UV_PYTHON_DOWNLOADS=never UV_LINK_MODE=copy uv sync --frozen --no-install-workspace ${unlessScripts(scripts, '--no-build')}`,
  },
  { ecosystem: 'python', lockfile: 'requirements.txt', command: pip },
  { ecosystem: 'go', lockfile: 'go.mod', command: () => 'go mod download' },
];

/** Files that ask for packages, and what in them shows that they do. */
const MANIFESTS: { ecosystem: Ecosystem; name: string; asks: RegExp }[] = [
  { ecosystem: 'node', name: 'package.json', asks: /"(dev)?dependencies"\s*:\s*\{\s*"/i },
  {
    ecosystem: 'python',
    name: 'pyproject.toml',
    asks: /^dependencies\s*=\s*\[\s*["'#]|^\[tool\.poetry\.dependencies/m,
  },
];

export interface Install {
  ecosystem: Ecosystem;
  folder: string;
  lockfile: string;
  command: string;
}

/** A file too large to read still counts as being there. */
async function textAt(tree: string, path: string): Promise<string | undefined> {
  const file = await resolveInside(tree, path);
  const stats = file ? await stat(file) : undefined;
  if (!file || !stats?.isFile()) return undefined;
  return stats.size > MAX_FILE_BYTES * 16 ? '' : (decodeText(await readFile(file))?.text ?? '');
}

/** What to run in a tree, and what it cannot be given. `folders` come shallowest first. */
export async function planInstalls(
  tree: string,
  folders: string[],
  { installScripts, setup }: Pick<Config['sandbox'], 'installScripts' | 'setup'>,
): Promise<{ installs: Install[]; problems: string[] }> {
  const installs: Install[] = [];
  const problems: string[] = [];
  for (const folder of folders) {
    for (const { ecosystem, lockfile, command } of INSTALLERS) {
      if (installs.some((other) => other.folder === folder && other.ecosystem === ecosystem)) continue;
      const lock = await textAt(tree, join(folder, lockfile));
      if (lock === undefined) continue;
      installs.push({
        ecosystem,
        folder,
        lockfile: posix.join(folder, lockfile),
        command: command(lock, installScripts),
      });
    }
    // A set-up command is how a team installs what these installers cannot.
    for (const { ecosystem, name, asks } of setup ? [] : MANIFESTS) {
      const covers = (other: Install) => other.folder === '.' || `${folder}/`.startsWith(`${other.folder}/`);
      if (installs.some((other) => other.ecosystem === ecosystem && covers(other))) continue;
      const path = posix.join(folder, name);
      if (asks.test((await textAt(tree, path)) ?? ''))
        problems.push(`${path} has no lockfile that Assay can install from. Set sandbox.setup to install it.`);
    }
  }
  const excess = installs.splice(MAX_INSTALLS);
  if (excess.length > 0)
    problems.push(`Only the first ${MAX_INSTALLS} of ${MAX_INSTALLS + excess.length} lockfiles were installed.`);
  return { installs, problems };
}
