import type { Locked } from '../locked.ts';

/** The lines of one directive of a go.mod, whether they stand alone or in a block, as words. */
function directives(text: string, verb: string): string[][] {
  const found = text.replace(/\/\/.*|"/g, '').matchAll(new RegExp(`^[ \\t]*${verb}\\b *(?:\\(([^()]*)\\)|(.*))`, 'gm'));
  return [...found]
    .flatMap(([, block, line = '']) => (block ?? line).split('\n'))
    .map((line) => line.trim().split(/\s+/));
}

export const declaredModule = (text: string): string | undefined => directives(text, 'module')[0]?.[0];

/** go.mod says which version is built. go.sum has its hash, among those of versions that are not. */
export function readGoModules(mod: string, sum: string): Locked[] {
  const hashes = new Map(
    [...sum.matchAll(/^(\S+ \S+) h1:(\S+)/gm)].map(([, key, hash = '']) => [key, Buffer.from(hash, 'base64')]),
  );
  const replaced = new Map(
    directives(mod, 'replace').map((words) => {
      const [from, to = ''] = words.join(' ').split(' => ');
      return [from, to.split(' ')];
    }),
  );
  return directives(mod, 'require').flatMap(([alias, wanted]): Locked[] => {
    if (!alias || !wanted) return [];
    const [name = alias, version] = replaced.get(`${alias} ${wanted}`) ?? replaced.get(alias) ?? [alias, wanted];
    if (!version)
      return [{ ecosystem: 'go', name: alias, alias, version: wanted, hashes: [], outsideRegistries: true }];
    const hash = hashes.get(`${name} ${version}`);
    return [{ ecosystem: 'go', name, alias, version, hashes: hash ? [`h1:${hash.toString('hex')}`] : [] }];
  });
}
