import { posix } from 'node:path';
import { foldersAbove } from '../../paths/folders.ts';
import type { Snapshot } from '../../snapshot.ts';
import type { Import } from '../../syntax/imports.ts';
import { refersTo } from '../modules.ts';
import { readSources, type Source } from './source.ts';

const INDEXES = ['index.ts', 'index.tsx', 'index.js', 'index.mjs', '__init__.py', 'mod.rs', 'lib.rs'];
const PARSED_CHARACTERS = 300_000;

/** Whether an import brings `name` from the file `home`: directly, or through files that pass it on. */
export type Reaches = (importer: string, entry: Import, home: string, name: string) => boolean;

/** The folder of each npm package that holds one of these folders, by the package's name. */
async function packagesIn(snapshot: Snapshot, folders: string[]): Promise<Map<string, string>> {
  const manifests = await snapshot.readMany(folders.map((folder) => posix.join(folder, 'package.json')));
  return new Map(
    [...manifests].flatMap(([path, content]) => {
      const name = content.kind === 'text' && /"name"\s*:\s*"([^"]+)"/.exec(content.text)?.[1];
      return name ? [[name, posix.dirname(path)]] : [];
    }),
  );
}

/** Reads the index files above these homes. Any other file in `known` may pass names on too. */
export async function readGateways(snapshot: Snapshot, homes: string[], known: Source[]): Promise<Reaches> {
  const folders = [...new Set(homes.flatMap((home) => foldersAbove(home).reverse()))];
  const indexes = folders.flatMap((folder) => INDEXES.map((name) => posix.join(folder, name)));
  const packages = await packagesIn(snapshot, folders);
  const read = await readSources(snapshot, indexes, PARSED_CHARACTERS, () => []);
  const passes = [...read, ...known].flatMap(({ path, outline }) =>
    outline.imports
      .filter(({ reexport }) => reexport || INDEXES.includes(posix.basename(path)))
      .map((entry) => ({ path, entry })),
  );

  const names = (importer: string, entry: Import, target: string) => {
    if (refersTo(importer, entry, target)) return true;
    const folder = packages.get(entry.source);
    return folder !== undefined && /^(src\/|lib\/)?index\.\w+$/.test(posix.relative(folder, target));
  };
  const suppliers = new Map<string, Set<string>>();
  const suppliersOf = (home: string, name: string) => {
    const found = new Set([home]);
    const passing = passes.filter(({ entry }) => entry.names.includes(name) || entry.names.includes('*'));
    // A set's loop also visits what is added on the way.
    for (const from of found) for (const { path, entry } of passing) if (names(path, entry, from)) found.add(path);
    suppliers.set(`${name} ${home}`, found);
    return found;
  };
  return (importer, entry, home, name) =>
    [...(suppliers.get(`${name} ${home}`) ?? suppliersOf(home, name))].some((path) => names(importer, entry, path));
}
