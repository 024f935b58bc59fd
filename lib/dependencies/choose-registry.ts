import { posix } from 'node:path';
import picomatch from 'picomatch';
import type { Change } from '../repo/change/change.ts';
import { upFrom } from '../repo/paths/folders.ts';
import { DependencyError, type Locked } from './locked.ts';
import { declaredModule } from './lockfiles/go.ts';
import { requirementsFiles, textAt } from './lockfiles/lockfile.ts';
import { yarnRegistries } from './lockfiles/npm.ts';
import { indexesIn } from './lockfiles/python.ts';
import { npmRegistries, type Registries } from './registries.ts';

type Trees = Pick<Change, 'trusted' | 'head'>;

const PUBLIC_HOSTS =
  /^(registry\.(npmjs\.(org|com)|yarnpkg\.com|npmmirror\.com)|pypi\.(python\.)?org|files\.pythonhosted\.org|proxy\.golang\.org|goproxy\.(io|cn))$/;

const urlOf = (address: string) => (URL.canParse(address) ? new URL(address) : undefined);
const isPublic = (address: string) => PUBLIC_HOSTS.test(urlOf(address)?.hostname ?? '');
const PRIVATE = 'It may be private, since its registry is not one that Assay was given.';

/**
 * The one of `named` to ask for a package that the repository takes from `sources`. A mirror passes on the names that
 * it does not know, so a private package is asked of its own registry only.
 */
function registryFor(sources: (string | undefined)[], named: (string | undefined)[]): string | undefined {
  const own = sources.filter((source) => source !== undefined).find((source) => !isPublic(source));
  if (!own) return named[0];
  const same = named.filter((address) => address && urlOf(address)?.host === urlOf(own)?.host);
  if (same.length === 0) throw new DependencyError(PRIVATE);
  return same.find((address = '') => urlOf(own)?.pathname.startsWith(urlOf(address)?.pathname ?? '')) ?? same[0];
}

async function npmRegistry({ name, source }: Locked, folder: string, { trusted }: Trees, registries: Registries) {
  const scope = name.startsWith('@') ? name.split('/')[0] : undefined;
  const settings: Record<string, string | undefined>[] = [];
  for (const above of upFrom(folder)) {
    const text = (file: string) => textAt(trusted, posix.join(above, file));
    settings.push(yarnRegistries(await text('.yarnrc.yml')));
    for (const file of ['.npmrc', '.yarnrc']) settings.push(npmRegistries(await text(file)));
  }
  const inBase = (key: string) => settings.map((each) => each[key]).find(Boolean);
  const ofScope = scope && registries.npmScopes?.[scope];
  if (ofScope && !isPublic(ofScope)) return ofScope;
  return registryFor([scope && inBase(scope), source ?? inBase('')], [ofScope ?? registries.npm]);
}

async function pythonIndex({ source }: Locked, folder: string, { trusted, head }: Trees, registries: Registries) {
  const named = [registries.pypi, ...(registries.pypiExtra ?? [])];
  if (source) return registryFor([source], named);
  // Requirements do not say which index a package is from, so with a private one, any may be.
  const sources: string[] = [];
  for (const snapshot of [trusted, head]) {
    const files = [
      ...(await requirementsFiles(snapshot, folder)),
      ...upFrom(folder).map((at) => posix.join(at, 'pip.conf')),
    ];
    for (const path of files) sources.push(...indexesIn(await textAt(snapshot, path)));
  }
  return registryFor(sources, named);
}

async function goProxy({ name }: Locked, folder: string, { trusted }: Trees, { go, goPrivate = '' }: Registries) {
  const parts = name.split('/');
  const covers = (glob: string) => picomatch.isMatch(parts.slice(0, glob.split('/').length).join('/'), glob);
  const globs = goPrivate.split(',').map((glob) => glob.trim().replace(/\/$/, ''));
  if (globs.some((glob) => glob && covers(glob))) throw new DependencyError('It is private, by GOPRIVATE.');
  // Nothing in a repository marks a module as private, so those of its own owner are taken to be.
  const [host, ...path] = declaredModule(await textAt(trusted, posix.join(folder, 'go.mod')))?.split('/') ?? [];
  const isForge = /^(github\.com|gitlab\.com|bitbucket\.org|codeberg\.org)$/.test(host ?? '');
  if (go && isPublic(go) && parts[0] === host && (!isForge || parts[1] === path[0]))
    throw new DependencyError("It has this repository's owner and may be private, so the public proxy was not asked.");
  return go;
}

/** The registry to ask for a package that is locked in `folder`. Throws why there is none. */
export async function chooseRegistry(locked: Locked, folder: string, trees: Trees, registries: Registries) {
  const choose = { npm: npmRegistry, pypi: pythonIndex, go: goProxy }[locked.ecosystem];
  const url = urlOf((await choose(locked, folder, trees, registries)) ?? '');
  if (!url || !/^https?:$/.test(url.protocol))
    throw new DependencyError(`It is not installed, and no ${locked.ecosystem} registry is named to fetch it from.`);
  url.pathname = url.pathname.replace(/\/?$/, '/');
  return url;
}
