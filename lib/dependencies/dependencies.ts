import type { Match } from '../repo/snapshot.ts';
import type { openReader } from './reader.ts';
import type { DependencyOptions } from './sources.ts';

export { machineRegistries, type Registries } from './registries.ts';

/**
 * The source of the packages that the head locks, at the paths where a sandbox has them: `node_modules/NAME/…`,
 * `.venv/MODULE/…` and `.go-modules/MODULE/…`. All that it returns is untrusted, and what it throws is for the model.
 */
export interface Dependencies {
  /** Undefined if the package has no such text file. */
  read(path: string): Promise<string | undefined>;
  /** The names in a folder, or the locked packages. Those of folders end in a slash. */
  list(folder: string): Promise<string[]>;
  search(query: { pattern: string; regex: boolean; path: string }): Promise<{ matches: Match[]; cut: boolean }>;
}

/** Nothing is loaded, read or fetched before the first call. */
export function openDependencies(options: DependencyOptions): Dependencies {
  let reader: Promise<ReturnType<typeof openReader>> | undefined;
  function use<Result>(work: (dependencies: Dependencies) => Promise<Result>): Promise<Result> {
    reader ??= import('./reader.ts').then((module) => module.openReader(options));
    return reader.then(work).catch((cause: Error) => {
      throw new Error(`Not available: ${cause.message}`, { cause });
    });
  }
  return {
    read: (path) => use(({ read }) => read(path)),
    list: (folder) => use(({ list }) => list(folder)),
    search: (query) => use(({ search }) => search(query)),
  };
}
