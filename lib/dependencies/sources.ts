import { realpath } from 'node:fs/promises';
import pLimit from 'p-limit';
import { MAX_FILE_BYTES } from '../repo/blobs.ts';
import type { Change } from '../repo/change/change.ts';
import { FETCHERS, goArchivePath, unpackGoModule } from './archives.ts';
import { chooseRegistry } from './choose-registry.ts';
import { downloadsFrom, MAX_ARCHIVE_BYTES } from './download.ts';
import { localInstall, readInside } from './local-install.ts';
import { DependencyError, type Files, type Locked, labelOf } from './locked.ts';
import type { Registries } from './registries.ts';
import type { Unpacked } from './unpack.ts';

const MAX_FETCHES = 50;
const MAX_KEPT_BYTES = 256 * 1024 * 1024;

export interface DependencyOptions {
  change: Change;
  registries: Registries;
  signal: AbortSignal;
}

/** Gets the files of a package that is locked in `folder`, once in a review. */
export function packageSources({ change, registries, signal }: DependencyOptions) {
  const known = new Map<string, Promise<Files>>();
  // One at a time bounds the memory that unpacking takes.
  const inTurn = pLimit(1);
  let [fetches, keptBytes] = [0, 0];

  async function installed(locked: Locked, folder: string): Promise<Files | undefined> {
    const { bare, dir } = change.repo;
    if (bare) return undefined;
    // What the change itself has put there was not installed, and could say anything.
    const planted = /(^|\/)(node_modules|\.?venv)(\/|$)/;
    const paths = change.files.flatMap(({ path, status }) => (status === 'deleted' ? [] : path));
    return paths.some((path) => planted.test(path)) ? undefined : localInstall(dir, folder, locked);
  }

  async function cachedModule(locked: Locked): Promise<Unpacked | undefined> {
    if (locked.ecosystem !== 'go' || !registries.goCache) return undefined;
    const cache = await realpath(registries.goCache).catch(() => undefined);
    const archive = cache && (await readInside(cache, `cache/download/${goArchivePath(locked)}`, MAX_ARCHIVE_BYTES));
    return archive ? unpackGoModule(locked, archive).catch(() => undefined) : undefined;
  }

  async function fetched(locked: Locked, folder: string): Promise<Unpacked> {
    const registry = await chooseRegistry(locked, folder, change, registries);
    if (++fetches > MAX_FETCHES) throw new DependencyError(`A review fetches at most ${MAX_FETCHES} packages.`);
    return FETCHERS[locked.ecosystem](locked, downloadsFrom(registry, registries.logins, signal));
  }

  async function fromArchive(locked: Locked, folder: string): Promise<Files> {
    if (locked.outsideRegistries)
      throw new DependencyError('It comes from git, a folder or an address, not a registry.');
    if (locked.hashes.length === 0)
      throw new DependencyError('It is not installed, and the lockfile has no hash by which to check its archive.');
    if (keptBytes > MAX_KEPT_BYTES) throw new DependencyError('This review has unpacked as much source as it may.');
    const files: Files = new Map();
    for (const [path, bytes] of (await cachedModule(locked)) ?? (await fetched(locked, folder))) {
      // A copy, so that a small file does not keep its whole archive in memory.
      const kept = bytes.length > MAX_FILE_BYTES ? undefined : Buffer.from(bytes);
      keptBytes += kept?.length ?? 0;
      files.set(path, async () => kept);
    }
    return files;
  }

  return (locked: Locked, folder: string): Promise<Files> => {
    const key = JSON.stringify([folder, locked.ecosystem, locked.name, locked.version, locked.hashes]);
    const files =
      known.get(key) ??
      installed(locked, folder)
        .then((local) => local ?? inTurn(fromArchive, locked, folder))
        .catch((cause: Error) => {
          const why =
            cause instanceof DependencyError ? cause.message : 'Its archive or its settings could not be read.';
          throw new DependencyError(`the source of ${labelOf(locked)} could not be had. ${why}`, { cause });
        });
    known.set(key, files);
    return files;
  };
}
