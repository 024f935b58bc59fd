import { posix } from 'node:path';
import type { Snapshot } from '../../repo/snapshot.ts';
import { decodeText } from '../../repo/text/text.ts';
import { DependencyError, type Ecosystem, isWellFormed, type Locked } from '../locked.ts';
import { readGoModules } from './go.ts';
import { readPackageLock, readPnpmLock, readYarnLock } from './npm.ts';
import { readRequirements, readTomlLock } from './python.ts';

const MAX_LOCKFILE_BYTES = 16 * 1024 * 1024;
const MAX_REQUIREMENTS_FILES = 10;

/** In each ecosystem the first that is there counts, in the order in which a sandbox installs. */
const READERS: Record<Ecosystem, Record<string, (text: string, sum: string) => Locked[]>> = {
  npm: {
    'pnpm-lock.yaml': readPnpmLock,
    'yarn.lock': readYarnLock,
    'npm-shrinkwrap.json': readPackageLock,
    'package-lock.json': readPackageLock,
  },
  pypi: { 'uv.lock': readTomlLock, 'poetry.lock': readTomlLock },
  go: { 'go.mod': readGoModules },
};

export interface Lockfile {
  folder: string;
  packages: Locked[];
}

/** Empty if there is no such file. Lockfiles can be larger than what a snapshot reads. */
export async function textAt(snapshot: Snapshot, path: string): Promise<string> {
  const oid = (await snapshot.entries()).get(path)?.oid;
  if (!oid) return '';
  const bytes = await snapshot.repo.git(['cat-file', 'blob', oid], { maxBytes: MAX_LOCKFILE_BYTES });
  if (bytes.length < MAX_LOCKFILE_BYTES) return decodeText(bytes)?.text ?? '';
  throw new DependencyError(`${path} is larger than ${MAX_LOCKFILE_BYTES / 1024 / 1024} MiB.`);
}

export async function requirementsFiles(snapshot: Snapshot, folder: string): Promise<string[]> {
  const prefix = folder === '.' ? '' : `${folder}/`;
  const named = /^(requirements\/[\w.-]+|[\w.-]*requirements[\w.-]*)\.(txt|lock)$/;
  return [...(await snapshot.entries()).keys()]
    .filter((path) => path.startsWith(prefix) && named.test(path.slice(prefix.length)))
    .sort((a, b) => a.length - b.length)
    .slice(0, MAX_REQUIREMENTS_FILES);
}

/** What is locked in this very folder, if it has a lockfile. */
export async function readLockfile(
  head: Snapshot,
  ecosystem: Ecosystem,
  folder: string,
): Promise<Lockfile | undefined> {
  const entries = await head.entries();
  const [name, read = readRequirements] =
    Object.entries(READERS[ecosystem]).find(([file]) => entries.has(posix.join(folder, file))) ?? [];
  const paths = name ? [posix.join(folder, name)] : ecosystem === 'pypi' ? await requirementsFiles(head, folder) : [];
  if (paths.length === 0) return undefined;
  const text = (await Promise.all(paths.map((path) => textAt(head, path)))).join('\n');
  const sum = ecosystem === 'go' ? await textAt(head, posix.join(folder, 'go.sum')) : '';
  try {
    return { folder, packages: read(text, sum).filter(isWellFormed) };
  } catch (cause) {
    throw new DependencyError(`${paths[0]} is not a valid lockfile.`, { cause });
  }
}
