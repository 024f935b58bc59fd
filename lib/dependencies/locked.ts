export type Ecosystem = 'npm' | 'pypi' | 'go';

/** The folder in which each ecosystem's packages appear, as they do in a sandbox. */
export const FOLDERS: Record<Ecosystem, string> = { npm: 'node_modules', pypi: '.venv', go: '.go-modules' };

/** A package as a lockfile pins it. All of it is untrusted. */
export interface Locked {
  ecosystem: Ecosystem;
  /** Its name in the registry. */
  name: string;
  /** Its name in the project, which differs for an alias or a replaced module. */
  alias: string;
  version: string;
  /** Each as `ALGORITHM:HEX`. A package with an archive for each platform has several. */
  hashes: string[];
  /** The address that the lockfile gives for it or its registry. It is compared, and never fetched. */
  source?: string;
  /** It comes from git, a folder or the like. */
  outsideRegistries?: boolean;
  /** The folders, from the lockfile's own, whose code gets this version. */
  usedBy?: string[];
}

/** A package's files by their paths in it. One that is too large reads as undefined. */
export type Files = Map<string, () => Promise<Buffer | undefined>>;

/** Source cannot be had. The message tells the model why. */
export class DependencyError extends Error {
  override name = 'DependencyError';
}

export const labelOf = ({ name, version }: Locked): string => `${name} ${version}`;

/** PyPI takes names that differ only in case and punctuation for one. */
export const pythonName = (name: string): string => name.toLowerCase().replace(/[-_.]+/g, '-');

/** Go writes a capital as `!` and the small letter, in addresses and in its cache. */
export const goEscaped = (text: string): string => text.replace(/[A-Z]/g, (letter) => `!${letter.toLowerCase()}`);

const NAMES: Record<Ecosystem, RegExp> = {
  npm: /^(@\w[\w.~-]*\/)?\w[\w.~-]*$/,
  pypi: /^\w[\w.-]*$/,
  go: /^\w[\w.~-]*(\/[\w~-][\w.~-]*)*$/,
};

/** Names and versions become parts of addresses and paths, so no others are let in. */
export const isWellFormed = ({ ecosystem, name, alias, version }: Locked): boolean =>
  [name, alias].every((each) => each.length < 256 && NAMES[ecosystem].test(each)) &&
  /^\w[\w.+!-]{0,127}$/.test(version);
