import { unescape as unescapeUrl } from 'node:querystring';
import { parse } from 'yaml';
import * as z from 'zod';
import type { Locked } from '../locked.ts';

const Text = z.string().optional().catch(undefined);
const records = <Value extends z.ZodType>(value: Value) => z.record(z.string(), value).catch({});

/** Every scalar stays text, so that version 1.10 is not 1.1. */
const parseYaml = (text: string): unknown => parse(text, { schema: 'failsafe', uniqueKeys: false, logLevel: 'error' });

const hashesOf = (integrity = '') =>
  [...integrity.matchAll(/\b(sha\d+)-([\w+/=]+)/g)].map(
    ([, algorithm, digest = '']) => `${algorithm}:${Buffer.from(digest, 'base64').toString('hex')}`,
  );

/** `name@rest`, where the name can start with `@`. */
function splitName(text: string): [string, string] {
  const at = text.indexOf('@', 1);
  return at < 0 ? [text, ''] : [text.slice(0, at), text.slice(at + 1)];
}

function locked(alias: string, name: string, version: string, integrity?: string, source?: string): Locked {
  const outsideRegistries = source !== undefined && !/^https?:\/\/.*\/(-|download)\//.test(source);
  return { ecosystem: 'npm', name, alias, version, hashes: hashesOf(integrity), source, outsideRegistries };
}

const Entry = z.object({
  name: Text,
  version: Text,
  resolved: Text,
  integrity: Text,
  dependencies: z.unknown().optional(),
});
const Entries = records(Entry.catch({}));

/** The first format nests a package's own copies within it. */
function flatten(dependencies: unknown, parent: string, depth = 0): [string, z.infer<typeof Entry>][] {
  return Object.entries(depth < 20 ? Entries.parse(dependencies) : {}).flatMap(([alias, entry]) => {
    const [name, version] = entry.version?.startsWith('npm:')
      ? splitName(entry.version.slice(4))
      : [alias, entry.version];
    const path = `${parent}node_modules/${alias}`;
    return [[path, { ...entry, name, version }], ...flatten(entry.dependencies, `${path}/`, depth + 1)];
  });
}

export function readPackageLock(text: string): Locked[] {
  const { packages, dependencies } = JSON.parse(text);
  const entries = packages ? Object.entries(Entries.parse(packages)) : flatten(dependencies, '');
  return entries.flatMap(([path, { name, version, integrity, resolved }]) => {
    const [, user = '.', alias] = /^(?:(.*)\/)?node_modules\/(.+)$/.exec(path) ?? [];
    return alias && version ? { ...locked(alias, name ?? alias, version, integrity, resolved), usedBy: [user] } : [];
  });
}

const Wanted = records(z.union([z.string(), z.object({ version: z.string() }).transform(({ version }) => version)]));
const Importer = z.object({ dependencies: Wanted, devDependencies: Wanted, optionalDependencies: Wanted });
const Resolution = z.object({ integrity: Text, tarball: Text, repo: Text }).catch({});
const PnpmLock = Importer.extend({
  importers: records(Importer),
  packages: records(z.object({ resolution: Resolution })),
});

/** `/name/1.0.0_peer` until format 5, `/name@1.0.0(peer)` in 6, and `name@1.0.0` from 9. */
const pnpmKey = (key: string) => /^\/?((?:@[^/]+\/)?[^/@]+)[/@](\d[^_(/]*)/.exec(key)?.slice(1);

export function readPnpmLock(text: string): Locked[] {
  // From pnpm 11 a first document locks the package manager itself.
  const { importers, packages, ...root } = PnpmLock.parse(parseYaml(text.split(/^---\r?$/m).at(-1) ?? ''));
  const all = new Map<string, Locked>();
  for (const [key, { resolution }] of Object.entries(packages)) {
    const [name, version] = pnpmKey(key) ?? [];
    const source = resolution.tarball ?? resolution.repo;
    if (name && version) all.set(`${name}@${version}`, locked(name, name, version, resolution.integrity, source));
  }
  const direct = Object.entries({ '.': root, ...importers }).flatMap(([folder, importer]) =>
    Object.values(importer)
      .flatMap((wanted) => Object.entries(wanted))
      .flatMap(([alias, version]) => {
        // An alias has the whole key in place of a version.
        const found = all.get(pnpmKey(/^\d/.test(version) ? `${alias}@${version}` : version)?.join('@') ?? '');
        return found ? { ...found, alias, usedBy: [folder] } : [];
      }),
  );
  return [...direct, ...all.values()];
}

/** Both formats are read by their lines, since the first is not YAML. Later Yarns hash a zip of their own making. */
export function readYarnLock(text: string): Locked[] {
  return text.split(/\n(?=[^\s#])/).flatMap((block) => {
    const field = (name: string) => new RegExp(`^ {2}${name}:? "?([^"\\r\\n]+)`, 'm').exec(block)?.[1];
    const [version, resolved, resolution] = [field('version'), field('resolved'), field('resolution')];
    if (!version || block.startsWith('__metadata') || /@(workspace|link|portal):/.test(resolution ?? '')) return [];
    const wishes = (/^(.*):\r?$/m.exec(block)?.[1] ?? '').replaceAll('"', '').split(', ').map(splitName);
    return [...new Map(wishes)].map(([alias, wish]) => {
      const name = /^npm:(@?[^@]+)@/.exec(wish)?.[1] ?? alias;
      const archive = /__archiveUrl=([^&]+)/.exec(resolution ?? '')?.[1];
      const other = resolution && !/^@?[^@]+@npm:/.test(resolution) ? resolution : undefined;
      const entry = locked(
        alias,
        name,
        version,
        field('integrity'),
        archive ? unescapeUrl(archive) : (resolved ?? other),
      );
      const sha1 = /#([0-9a-f]{40})$/.exec(resolved ?? '')?.[1];
      return sha1 ? { ...entry, hashes: [...entry.hashes, `sha1:${sha1}`] } : entry;
    });
  });
}

const Server = z.object({ npmRegistryServer: Text });
const YarnSettings = Server.extend({ npmScopes: records(Server) }).catch({ npmScopes: {} });

/** The registries of a `.yarnrc.yml` by scope, with `''` for all other packages. */
export function yarnRegistries(text: string): Record<string, string | undefined> {
  const { npmRegistryServer, npmScopes } = YarnSettings.parse(parseYaml(text));
  const scopes = Object.entries(npmScopes).map(([scope, server]) => [`@${scope}`, server.npmRegistryServer]);
  return { '': npmRegistryServer, ...Object.fromEntries(scopes) };
}
