import { posix } from 'node:path';
import semver from 'semver';
import type { Change } from '../repo/change/change.ts';
import { foldersAbove, upFrom } from '../repo/paths/folders.ts';
import type { Snapshot } from '../repo/snapshot.ts';
import { DependencyError, type Ecosystem, FOLDERS, type Locked } from './locked.ts';
import { type Lockfile, readLockfile, textAt } from './lockfiles/lockfile.ts';
import { MOUNTS, type Mount } from './mounts.ts';

const MAX_FOLDERS = 200;

export interface Located {
  /** The path up to where packages begin, with its slash. */
  root: string;
  /** What follows. */
  rest: string;
  /** Of the lockfile. */
  folder: string;
  /** The packages that may hold the path. With none, it lies above them or leads nowhere. */
  mounts: Mount[];
  packages: Locked[];
}

function partsOf(path: string) {
  const parts = path.split('/');
  const first = parts.findIndex((part) => Object.values(FOLDERS).includes(part));
  const ecosystem = (Object.keys(FOLDERS) as Ecosystem[]).find((each) => FOLDERS[each] === parts[first]);
  if (!ecosystem || parts[0] === '..' || parts[0] === '' || parts.length > 100) return undefined;
  const own = ecosystem === 'npm' ? parts.lastIndexOf(FOLDERS.npm) : first;
  // Any version of Python will do, and so will none.
  const site =
    ecosystem === 'pypi' &&
    /^(lib(64)?(\/python[\d.]*)?(\/site-packages)?|site-packages)(?=\/|$)/i.exec(parts.slice(own + 1).join('/'));
  const start = own + 1 + (site ? site[0].split('/').length : 0);
  return {
    ecosystem,
    project: parts.slice(0, first).join('/') || '.',
    user: parts.slice(0, own).join('/') || '.',
    root: `${parts.slice(0, start).join('/')}/`,
    rest: parts.slice(start).join('/'),
  };
}

/** Of several versions of an npm package, the one that code in these folders gets. */
async function versionFor(head: Snapshot, folder: string, users: string[], mounts: Mount[]): Promise<Mount> {
  const versions = [...new Set(mounts.map(({ locked }) => locked.version))];
  for (const user of users) {
    const placed = mounts.find(({ locked }) => locked.usedBy?.some((each) => posix.join(folder, each) === user));
    if (placed) return placed;
  }
  const [first] = mounts as [Mount];
  if (versions.length === 1) return first;
  // Yarn does not say who uses what.
  for (const user of users) {
    const manifest = await textAt(head, posix.join(user, 'package.json'));
    const range = /^\s*:\s*"([^"]*)/.exec(manifest.split(`"${first.locked.alias}"`).at(-1) ?? '')?.[1];
    const fitting = range ? versions.filter((version) => semver.satisfies(version, range)) : [];
    const only = fitting.length === 1 && mounts.find(({ locked }) => locked.version === fitting[0]);
    if (only) return only;
  }
  const choices = versions.slice(0, 10).map((version) => `${FOLDERS.npm}/${first.locked.alias}@${version}`);
  throw new DependencyError(`several versions are locked. Name one: ${choices.join(', ')}.`);
}

/** Finds what the head's lockfiles have at a path. Undefined if it is no path of a dependency. */
export function locator(change: Pick<Change, 'head' | 'files'>): (path: string) => Promise<Located | undefined> {
  const lockfiles = new Map<string, Promise<Lockfile | undefined>>();
  const changed = [...new Set(change.files.flatMap(({ path }) => foldersAbove(path)))].slice(0, MAX_FOLDERS);

  return async (path) => {
    const parts = partsOf(path);
    if (!parts) return undefined;
    const { ecosystem, project, user, root, rest } = parts;
    // A path from the root also reaches the projects that the change touches.
    const others = project === '.' ? changed : [];
    const found: Lockfile[] = [];
    for (const folder of new Set([...upFrom(project), ...others])) {
      const key = `${ecosystem} ${folder}`;
      if (!lockfiles.has(key)) lockfiles.set(key, readLockfile(change.head, ecosystem, folder));
      const lockfile = await lockfiles.get(key);
      if (!lockfile) continue;
      found.push(lockfile);
      let mounts = rest ? MOUNTS[ecosystem](lockfile.packages, rest) : [];
      if (mounts.length === 0) continue;
      if (ecosystem === 'npm') mounts = [await versionFor(change.head, folder, [...upFrom(user), ...others], mounts)];
      return { root, rest, folder, mounts, packages: [] };
    }
    if (found.length === 0)
      throw new DependencyError(`no lockfile that Assay reads is in or above the folder of ${FOLDERS[ecosystem]}.`);
    return { root, rest, folder: project, mounts: [], packages: found.flatMap(({ packages }) => packages) };
  };
}
