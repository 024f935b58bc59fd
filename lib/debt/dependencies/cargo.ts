import semver from 'semver';
import { parse } from 'smol-toml';
import * as z from 'zod';
import { type Ecosystem, stopsShortOf } from './ecosystem.ts';

const Detailed = z
  .object({ version: z.string(), package: z.string(), path: z.string(), git: z.string(), registry: z.string() })
  .partial();
const Table = z
  .record(z.string(), z.union([z.string().transform((version) => Detailed.parse({ version })), Detailed]))
  .default({});
const Tables = z.object({ dependencies: Table, 'dev-dependencies': Table, 'build-dependencies': Table });
const Manifest = Tables.extend({ workspace: Tables.prefault({}), target: z.record(z.string(), Tables).default({}) });
const Release = z.object({ vers: z.string(), yanked: z.boolean().optional() });

/** Where a sparse index keeps a crate. */
function routeOf(name: string): string {
  const folder =
    name.length > 3 ? `${name.slice(0, 2)}/${name.slice(2, 4)}` : name.length === 3 ? `3/${name[0]}` : name.length;
  return `${folder}/${name}`.toLowerCase();
}

export const cargo: Ecosystem = {
  manifest: /(^|\/)Cargo\.toml$/,
  read(text) {
    const { workspace, target, ...own } = Manifest.parse(parse(text));
    const tables = [own, workspace, ...Object.values(target)].flatMap((each) => Object.values(each));
    return tables
      .flatMap((table) => Object.entries(table))
      .flatMap(([key, { version: wanted, package: name = key, path, git, registry }]) =>
        wanted && !path && !git && !registry && /^[\w-]+$/.test(name) ? { name, wanted } : [],
      );
  },
  async latest(name, ask) {
    const rows = (await ask(routeOf(name)))?.trim().split('\n') ?? [];
    const versions = rows
      .map((row) => Release.parse(JSON.parse(row)))
      .flatMap(({ vers, yanked }) => (yanked ? [] : vers));
    return semver.maxSatisfying(versions, '*') ?? undefined;
  },
  isBehind(wanted, latest) {
    const { major = 0, minor = 0 } = semver.parse(latest) ?? {};
    const clauses = wanted.split(',').map((clause) => clause.trim().replace(/^(?=\d[^*]*$)/, '^'));
    // Many crates never reach 1, and to Cargo their second number is the major.
    return stopsShortOf(clauses.join(' '), major > 0 ? `${major}.0.0` : `0.${minor}.0`);
  },
};
