import { type Ecosystem, goEscaped, type Locked, pythonName } from './locked.ts';

/** A package whose files appear below a prefix, which is empty or ends in a slash. */
export interface Mount {
  locked: Locked;
  prefix: string;
}

const MAX_GUESSES = 4;

/** Modules whose name does not show the distribution that holds them. */
const DISTRIBUTIONS = new Map(
  Object.entries({
    pil: 'pillow',
    bs4: 'beautifulsoup4',
    sklearn: 'scikit-learn',
    skimage: 'scikit-image',
    cv2: 'opencv-python',
    attr: 'attrs',
    git: 'gitpython',
    'rest-framework': 'djangorestframework',
    'pkg-resources': 'setuptools',
    '-pytest': 'pytest',
    grpc: 'grpcio',
    mysqldb: 'mysqlclient',
  }),
);

/** `rest` starts with the name, and perhaps `@version`. */
function byPrefix(packages: Locked[], rest: string, spellings: (locked: Locked) => string[]): Mount[] {
  const mounts = packages.flatMap((locked) =>
    [...new Set(spellings(locked))].flatMap((name) =>
      `${rest}/`.startsWith(`${name}/`) ? { locked, prefix: `${name}/` } : [],
    ),
  );
  // One Go module can lie within the path of another.
  const longest = Math.max(...mounts.map(({ prefix }) => prefix.length));
  return mounts.filter(({ prefix }) => prefix.length === longest);
}

const plainOrVersioned = ({ alias, version }: Locked) => [alias, `${alias}@${version}`];

/** A path starts with the name of a module, as in site-packages, or with that of its distribution. */
function pythonMounts(packages: Locked[], rest: string): Mount[] {
  const [first = '', ...others] = rest.split('/');
  const module = pythonName(first.replace(/\.pyi?$|-\d.*\.dist-info$/, ''));
  const deeper = others.map((_, at) => pythonName([module, ...others.slice(0, at + 1)].join('-'))).reverse();
  const likely = [
    ...deeper,
    module,
    DISTRIBUTIONS.get(module),
    `py${module}`,
    `python-${module}`,
    ...others.slice(0, 1),
  ];
  const named = likely.flatMap((name) => packages.find((locked) => locked.name === name) ?? []);
  const alike = packages.filter(({ name }) => `-${name}-`.includes(`-${module}-`));
  return [...new Set([...named, ...alike])]
    .slice(0, MAX_GUESSES)
    .flatMap((locked) => [
      { locked, prefix: '' },
      ...(locked.name === module ? [{ locked, prefix: `${first}/` }] : []),
    ]);
}

/** The packages that may hold `rest`, a path from the ecosystem's folder, likeliest first. */
export const MOUNTS: Record<Ecosystem, (packages: Locked[], rest: string) => Mount[]> = {
  npm: (packages, rest) => byPrefix(packages, rest, plainOrVersioned),
  pypi: pythonMounts,
  go: (packages, rest) =>
    byPrefix(packages, rest, (locked) =>
      [...plainOrVersioned(locked), `${locked.name}@${locked.version}`].flatMap((name) => [name, goEscaped(name)]),
    ),
};

/** The paths at which a listing shows what is locked. A version is added where one name has several, and always for Go. */
export function lockedPaths(packages: Locked[]): string[] {
  const versions = new Map<string, Set<string>>();
  for (const { alias, version } of packages) versions.set(alias, (versions.get(alias) ?? new Set()).add(version));
  return packages.map(({ ecosystem, alias, version }) =>
    ecosystem === 'go' || (ecosystem === 'npm' && versions.get(alias)?.size !== 1)
      ? `${alias}@${version}/`
      : `${alias}/`,
  );
}
