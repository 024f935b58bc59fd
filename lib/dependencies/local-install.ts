import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { join, posix, relative, sep } from 'node:path';
import { MAX_FILE_BYTES } from '../repo/blobs.ts';
import { type Files, FOLDERS, type Locked, pythonName } from './locked.ts';
import { MAX_FILES } from './unpack.ts';

const namesIn = (folder: string) => readdir(folder).catch((): string[] => []);

/** Where `path` really is, if that is inside `root`, which must be a real path itself. */
async function inside(root: string, path: string): Promise<string | undefined> {
  const real = await realpath(path).catch(() => undefined);
  return real?.startsWith(root + sep) ? real : undefined;
}

/** Undefined for anything but a plain file inside `root`. */
export async function readInside(root: string, path: string, maxBytes = MAX_FILE_BYTES): Promise<Buffer | undefined> {
  const real = await inside(root, join(root, path));
  const stats = real ? await stat(real) : undefined;
  return real && stats?.isFile() && stats.size <= maxBytes ? readFile(real) : undefined;
}

const filesAt = (root: string, paths: string[]): Files =>
  new Map(paths.slice(0, MAX_FILES).map((path) => [path, () => readInside(root, path)]));

/** Links are left out, and so are the package's own dependencies. */
async function walk(root: string, folder = '.', found: string[] = []): Promise<string[]> {
  for (const entry of await readdir(join(root, folder), { withFileTypes: true })) {
    const path = posix.join(folder, entry.name);
    if (entry.isFile()) found.push(path);
    else if (entry.isDirectory() && path !== FOLDERS.npm && found.length < MAX_FILES) await walk(root, path, found);
  }
  return found;
}

async function npmPackage(project: string, { name, alias, version, usedBy = [] }: Locked): Promise<Files | undefined> {
  const store = join(project, FOLDERS.npm, '.pnpm');
  const inStore = (await namesIn(store)).filter((entry) => entry.startsWith(`${name.replace('/', '+')}@${version}`));
  const places = [
    ...[...usedBy, '.'].map((user) => join(project, user, FOLDERS.npm, alias)),
    ...inStore.map((entry) => join(store, entry, FOLDERS.npm, name)),
  ];
  for (const place of places) {
    const root = await inside(project, place);
    if (!root || !relative(project, root).split(sep).includes(FOLDERS.npm)) continue;
    const manifest = JSON.parse((await readInside(root, 'package.json'))?.toString() ?? '{}');
    if (manifest.version === version && (manifest.name ?? name) === name) return filesAt(root, await walk(root));
  }
  return undefined;
}

async function pythonPackage(project: string, { name, version }: Locked): Promise<Files | undefined> {
  for (const environment of [FOLDERS.pypi, 'venv'].map((folder) => join(project, folder))) {
    const libs = (await namesIn(join(environment, 'lib'))).map((python) => join('lib', python));
    for (const lib of [...libs, 'Lib']) {
      const root = await inside(environment, join(environment, lib, 'site-packages'));
      const isIts = (entry: string) => pythonName(entry) === pythonName(`${name}-${version}.dist-info`);
      const info = root && (await namesIn(root)).find(isIts);
      const record = root && info && (await readInside(root, join(info, 'RECORD')));
      if (!root || !record) continue;
      const paths = [...record.toString().matchAll(/^"?(.+?)"?,[^,\n]*,\d*\r?$/gm)].map(([, path = '']) => path);
      return filesAt(
        root,
        paths.filter((path) => !/(^|\/)(\.\.|__pycache__)\/|^\//.test(path)),
      );
    }
  }
  return undefined;
}

/** The package as it is installed in `folder` of the checkout at `dir`, if that is the locked version. */
export async function localInstall(dir: string, folder: string, locked: Locked): Promise<Files | undefined> {
  try {
    const project = join(await realpath(dir), folder);
    return await { npm: npmPackage, pypi: pythonPackage, go: undefined }[locked.ecosystem]?.(project, locked);
  } catch {
    // A broken install is as good as none.
    return undefined;
  }
}
