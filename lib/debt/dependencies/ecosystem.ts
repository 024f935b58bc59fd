import semver from 'semver';

export interface Dependency {
  name: string;
  /** As it is written. */
  wanted: string;
}

/** The body at this route of the registry, or undefined if it has nothing there. */
export type Ask = (route: string) => Promise<string | undefined>;

export interface Ecosystem {
  manifest: RegExp;
  /** Those that come from the registry. Throws if the manifest is not valid. */
  read(text: string, path: string): Dependency[];
  latest(name: string, ask: Ask): Promise<string | undefined>;
  /** Whether what is wanted stops short of the latest version's major. */
  isBehind(wanted: string, latest: string): boolean;
}

export const stopsShortOf = (range: string, version: string): boolean =>
  semver.validRange(range) !== null && semver.gtr(version, range) && !semver.intersects(range, `>=${version}`);
