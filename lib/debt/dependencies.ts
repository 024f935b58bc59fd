import pLimit from 'p-limit';
import semver from 'semver';
import * as z from 'zod';
import { isTest } from '../repo/file-kinds.ts';
import type { Snapshot } from '../repo/snapshot.ts';
import { count } from '../report/wording.ts';
import type { Outdated } from './report.ts';

const MAX_MANIFESTS = 100;
const PATIENCE_MS = 5000;

/** There are no defaults, because a look-up tells the registry the names of private packages. */
export interface Registries {
  npm?: string;
  pypi?: string;
}

interface Ecosystem {
  manifest: RegExp;
  /** Each dependency as it is written, and as a range of npm's. */
  read(text: string): { name: string; wanted: string; range: string }[];
  route(name: string): string;
  latest: z.ZodType<string>;
}

const Ranges = z.record(z.string(), z.string()).catch({});
const Package = z.object({ dependencies: Ranges, devDependencies: Ranges });

const ECOSYSTEMS: Record<keyof Registries, Ecosystem> = {
  npm: {
    manifest: /(^|\/)package\.json$/,
    read(text) {
      const { dependencies, devDependencies } = Package.parse(JSON.parse(text));
      return Object.entries({ ...devDependencies, ...dependencies })
        .filter(([name, range]) => /^(@[\w.-]+\/)?\w[\w.-]*$/.test(name) && semver.validRange(range))
        .map(([name, range]) => ({ name, wanted: range, range }));
    },
    route: (name) => `${name.replace('/', '%2f')}/latest`,
    latest: z.object({ version: z.string() }).transform(({ version }) => version),
  },
  pypi: {
    manifest: /(^|\/)(requirements[\w.-]*\.txt|pyproject\.toml)$/,
    // Only what has an upper bound can be behind.
    read: (text) =>
      [...text.matchAll(/(?:^|["'])(\w[\w.-]{0,99})(?:\[[\w,-]*\])? ?((?:>=[\d.]+, ?)?(==|~=|<) ?(\d+)[\d.]*)/gm)].map(
        ([, name = '', wanted = '', sign, major]) => ({
          name,
          wanted,
          range: sign === '<' && /< ?\d+(\.0)*$/.test(wanted) ? `<${major}` : `${major}.x`,
        }),
      ),
    route: (name) => `pypi/${name}/json`,
    latest: z.object({ info: z.object({ version: z.string() }) }).transform(({ info }) => info.version),
  },
};

/** Whether the range stops short of the latest version's major. */
function isBehind(range: string, latest: string): boolean {
  const major = semver.coerce(latest)?.major;
  return Boolean(major) && semver.gtr(`${major}.0.0`, range) && !semver.intersects(range, `>=${major}.0.0`);
}

/** Dependencies that are a major version or more behind. A registry that does not answer gives a notice. */
export async function findOutdated(snapshot: Snapshot, paths: string[], registries: Registries) {
  const outdated: Outdated[] = [];
  const notices: string[] = [];
  const signal = AbortSignal.timeout(PATIENCE_MS);
  for (const key of ['npm', 'pypi'] as const) {
    const { manifest, read, route, latest } = ECOSYSTEMS[key];
    const manifests = paths.filter((path) => manifest.test(path) && !isTest(path)).slice(0, MAX_MANIFESTS);
    const registry = registries[key]?.replace(/\/+$/, '');
    if (manifests.length > 0 && !registry) notices.push(`Dependencies were not checked: no ${key} registry is named.`);
    if (!registry) continue;

    const declared = [...(await snapshot.readMany(manifests))].flatMap(([path, content]) => {
      try {
        return content.kind === 'text' ? read(content.text).map((each) => ({ path, ...each })) : [];
      } catch {
        notices.push(`The dependencies in ${path} were not checked: it is not valid.`);
        return [];
      }
    });
    const versions = new Map<string, string>();
    let unanswered = 0;
    await pLimit(16).map(new Set(declared.map(({ name }) => name)), async (name) => {
      try {
        const response = await fetch(`${registry}/${route(name)}`, { signal });
        const body = await response.text();
        if (response.status !== 404) versions.set(name, latest.parse(JSON.parse(body)));
      } catch {
        unanswered++;
      }
    });
    if (unanswered > 0) notices.push(`The ${key} registry did not answer for ${count(unanswered, 'package')}.`);
    for (const { range, ...dependency } of declared) {
      const version = versions.get(dependency.name);
      if (version && isBehind(range, version)) outdated.push({ ...dependency, latest: version });
    }
  }
  return { outdated, notices };
}
