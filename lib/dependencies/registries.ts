import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Where archives may be fetched. There are no defaults, because a request tells the registry a package's name. */
export interface Registries {
  npm?: string;
  /** For packages such as `@acme/ui`, by `@acme`. */
  npmScopes?: Record<string, string>;
  /** A simple index, as pip takes it. */
  pypi?: string;
  /** Further indexes, each asked only for packages that the repository takes from it. */
  pypiExtra?: string[];
  /** A module proxy. */
  go?: string;
  /** Modules that the proxy must not be asked for, as in `GOPRIVATE`. */
  goPrivate?: string;
  /** Go's module cache on this machine. */
  goCache?: string;
  /** The `Authorization` header for addresses that start with a key, such as `//npm.example.com/`. */
  logins?: Record<string, string>;
}

function readIfThere(path: string | undefined): string {
  try {
    return path ? readFileSync(path, 'utf8') : '';
  } catch {
    return '';
  }
}

/** The `key = value` lines of a file. An indented line continues a value, as in pip's settings. */
function settingsIn(text: string): Map<string, string> {
  const lines = text.replace(/\n[ \t]+(?=https?:)/g, ' ').matchAll(/^[ \t]*([^\s#;=[]+)[ \t]*=(.*)/gm);
  return new Map([...lines].map(([, key = '', value = '']) => [key, value.trim().replace(/^(["'])(.*)\1$/, '$2')]));
}

/** The registries of an `.npmrc` or a `.yarnrc` by scope, with `''` for all other packages. */
export function npmRegistries(text: string): Record<string, string> {
  const lines = text.matchAll(/^[ \t]*"?(?:(@[\w.-]+):)?registry"?[ \t=]+["']?([^\s"']+)/gm);
  return Object.fromEntries([...lines].map(([, scope = '', address = '']) => [scope, address]));
}

/** The registries that the user's own settings name. No file of a repository is read. */
export function machineRegistries(env: Record<string, string | undefined>): Registries {
  const variable = (name: string) =>
    Object.entries(env).find(([key, value]) => value && key.toLowerCase() === name)?.[1];
  const home = env.HOME ?? env.USERPROFILE;
  const inHome = (path: string) => home && join(home, path);
  const folders = [env.XDG_CONFIG_HOME ?? inHome('.config'), inHome('Library/Application Support'), env.APPDATA];
  const inSettings = (...paths: string[]) =>
    folders.flatMap((folder) => (folder ? paths.map((path) => join(folder, path)) : []));
  /** A later file overrides an earlier one. */
  const read = (...paths: (string | undefined)[]) => paths.map(readIfThere).join('\n');

  const npmrc = read(
    variable('npm_config_globalconfig'),
    variable('npm_config_userconfig') ?? inHome('.npmrc'),
  ).replace(/\$\{(\w+)\??\}/g, (_, name) => env[name] ?? '');
  const { '': npm, ...npmScopes } = npmRegistries(npmrc);
  const logins = [...settingsIn(npmrc)].flatMap(([key, value]) => {
    const [, address, isToken] = /^(\/\/.+?)\/?:_auth(Token)?$/.exec(key) ?? [];
    return address && value ? [[`${address}/`, `${isToken ? 'Bearer' : 'Basic'} ${value}`]] : [];
  });

  // As for pip itself, naming the null device turns every file off.
  const pipFiles = ['/etc/pip.conf', inHome('.pip/pip.conf'), ...inSettings('pip/pip.conf', 'pip/pip.ini')];
  const pip = settingsIn(env.PIP_CONFIG_FILE === '/dev/null' ? '' : read(...pipFiles, env.PIP_CONFIG_FILE));
  const ofPip = (key: string) => pip.get(key) ?? pip.get(key.replaceAll('-', '_'));

  const goFile = settingsIn(env.GOENV ? read(env.GOENV) : read(...inSettings('go/env')));
  const ofGo = (name: string) => env[name] || goFile.get(name);
  const goPath = ofGo('GOPATH')?.split(process.platform === 'win32' ? ';' : ':')[0] ?? inHome('go');
  const proxy = ofGo('GOPROXY')?.split(/[,|]/)[0]?.trim();

  return {
    npm: variable('npm_config_registry') ?? npm,
    npmScopes,
    pypi: env.PIP_INDEX_URL || env.UV_DEFAULT_INDEX || env.UV_INDEX_URL || ofPip('index-url'),
    pypiExtra: (env.PIP_EXTRA_INDEX_URL || ofPip('extra-index-url'))?.split(/\s+/),
    go: proxy === 'off' || proxy === 'direct' ? undefined : proxy,
    goPrivate: ofGo('GONOPROXY') ?? ofGo('GOPRIVATE'),
    goCache: ofGo('GOMODCACHE') ?? (goPath && join(goPath, 'pkg/mod')),
    logins: Object.fromEntries(logins),
  };
}
