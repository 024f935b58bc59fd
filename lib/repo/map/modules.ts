import { posix } from 'node:path';
import { endsWithPath } from '../paths/folders.ts';
import type { Import } from '../syntax/imports.ts';
import { languageOf } from '../syntax/languages.ts';

const moduleOf = (path: string) =>
  path.replace(/(\.d)?\.([cm]?[jt]sx?|pyi?|rs|rb|java|cs|php)$/, '').replace(/(^|\/)(index|__init__|mod)$/, '');

/**
 * Whether an import in `importer` names the file `target`. No build configuration is read: a relative import is
 * resolved, and any other is compared with the end of the path.
 */
export function refersTo(importer: string, { source, names }: Import, target: string): boolean {
  const folder = posix.dirname(importer);
  const module = moduleOf(target);
  const relative = (to: string) => moduleOf(posix.join(folder, to).replace(/\/$/, '')).replace(/^\.$/, '') === module;
  const language = languageOf(importer);
  if (language !== 'javascript' && language !== languageOf(target)) return false;
  const path = source.replace(/::|[.\\]/g, '/');
  const withNames = (base: string) => [base, ...names.map((name) => posix.join(base, name))];
  switch (language) {
    case 'javascript':
      if (source.startsWith('.')) return relative(source);
      return source.includes('/') && endsWithPath(module, moduleOf(source.replace(/^[@~#$]\w*\//, '')));
    case 'cpp':
      return endsWithPath(target, source) || posix.join(folder, source) === target;
    case 'go':
      return endsWithPath(source, posix.dirname(target));
    case 'ruby':
      return relative(source) || endsWithPath(module, source);
    case 'python': {
      const dots = /^\.*/.exec(source)?.[0].length ?? 0;
      if (dots === 0) return withNames(path).some((tail) => endsWithPath(module, tail));
      return withNames(`./${'../'.repeat(dots - 1)}${path.slice(dots)}`).some(relative);
    }
    default: {
      // The first part is a crate or a root namespace, which need not be a folder. The last may be a member.
      const inner = path.replace(/^\w+\/(super\/)*/, '');
      return [...withNames(inner), posix.dirname(inner)].some((tail) => endsWithPath(module, tail));
    }
  }
}
