import { posix } from 'node:path';
import { endsWithPath } from '../../paths/folders.ts';
import type { Import } from '../../syntax/imports.ts';
import type { Outline } from '../../syntax/outline.ts';
import { covers } from '../../syntax/parse.ts';
import type { Mention } from './mentions.ts';
import type { Removed } from './removed-definitions.ts';

/** A file of the head that has a removed name in it. `mentions` are those of that name. */
export interface Reader {
  path: string;
  lines: string[];
  outline: Outline;
  mentions: Mention[];
}

const SELF = /^(this|self|Self|cls|static)$/;
const INDEX = /(^|\/)(index|__init__|mod|lib)$/;

export const moduleOf = (path: string) =>
  path.replace(/(\.d)?\.([cm]?[jt]sx?|py[ix]?|rs|java|cs|php)$/, '').replace(INDEX, '');
export const escaped = (name: string) => name.replace(/\W/g, '\\$&');
const withRole = ({ mentions }: Reader, role: Mention['role']) => mentions.filter((mention) => mention.role === role);
const binds = (reader: Reader) => withRole(reader, 'binding').length > 0;

/** Whether an import of JavaScript or Python can only mean the file at `target`. */
function leadsTo(source: string, from: string, target: string): boolean {
  const [folder, module] = [posix.dirname(from), moduleOf(target) || '.'];
  if (!/\.pyi?$/.test(from)) {
    if (source.startsWith('.')) return (moduleOf(posix.join(folder, source).replace(/\/$/, '')) || '.') === module;
    // `@/a/b` and `~/a/b` start at some folder above the importer.
    const tail = moduleOf(/^[@~]\/(.*)/.exec(source)?.[1] ?? '');
    return endsWithPath(module, tail) && from.startsWith(module.slice(0, -tail.length).replace(/src\/$/, ''));
  }
  const dots = /^\.*/.exec(source)?.[0].length ?? 0;
  const tail = source.slice(dots).replaceAll('.', '/');
  if (dots > 0) return posix.join(folder, '../'.repeat(dots - 1), tail).replace(/\/$/, '') === module;
  const root = module.slice(0, -tail.length);
  return (
    endsWithPath(module, tail) && (tail.includes('/') || /^$|(^|\/)(src|lib)\/$/.test(root) || root === `${folder}/`)
  );
}

const textOf = ({ start, end }: Import, { lines }: Reader) => lines.slice(start - 1, end).join(' ');

/** Whether the statement that imports a whole module calls it `qualifier`. */
const callsIt = (qualifier: string | undefined, statement: Import, reader: Reader) =>
  Boolean(qualifier) &&
  new RegExp(`(?<![\\w$/'"-])${escaped(qualifier ?? '')}(?![\\w$/'".-])`).test(textOf(statement, reader));

function throughModules({ file, definition: { name } }: Removed, reader: Reader): Mention[] {
  const { imports } = reader.outline;
  const leads = (source: string) => leadsTo(source, reader.path, file.oldPath);
  const named = imports.filter(({ source, names }) => names.includes(name) && leads(source));
  const stem = posix.basename(moduleOf(file.oldPath));
  const whole = imports.filter(
    ({ source, names }) =>
      (leads(source) && (names.includes('*') || names.includes('default'))) ||
      (reader.path.endsWith('.py') && names.includes(stem) && leads(`${source.replace(/\w$/, '$&.')}${stem}`)),
  );
  return reader.mentions.filter(
    ({ line, role, qualifier }) =>
      named.some((statement) => covers(statement, line) || role === 'plain') ||
      (role === 'member' && whole.some((statement) => callsIt(qualifier, statement, reader))),
  );
}

/** Whether a qualified name of Rust, Java, C# or PHP is a plausible way to write the removed definition. */
function pointsAt({ source }: Import, { file, definition, language }: Removed): boolean {
  const parts = source.split(/\W+/).filter((part) => part && part !== definition.name);
  if (language === 'rust' && /^(crate|super|self)$/.test(parts[0] ?? '')) return true;
  const known = `${file.oldPath.replaceAll('-', '_')} ${file.before.filter((line) => /^\s*(package|namespace)\b/.test(line))}`;
  const words = new Set(known.split(/\W+/));
  return language === 'rust' ? words.has(parts.at(-1) ?? '') : parts.every((part) => words.has(part));
}

function throughNamespaces(removed: Removed, reader: Reader): Mention[] {
  const { file, language, definition } = removed;
  const { imports } = reader.outline;
  const folder = posix.dirname(file.oldPath);
  const beside = posix.dirname(reader.path) === folder;
  const stem = posix.basename(language === 'go' ? folder : moduleOf(file.oldPath));
  const plain = binds(reader) ? [] : withRole(reader, 'plain');
  const qualified = (name: string | undefined) =>
    withRole(reader, 'member').filter(({ qualifier }) => name && qualifier === name);
  if (language === 'go') {
    const own = /^package (\w+)/m.exec(file.before.join('\n'))?.[1];
    const imported = imports.some(({ source }) => endsWithPath(source, folder === '.' ? (own ?? '') : folder));
    return [...(beside ? plain : []), ...(imported ? qualified(own) : [])];
  }
  const named = imports.filter(({ names }) => names.includes(definition.name));
  if (named.length > 0)
    return named.every((each) => pointsAt(each, removed)) ? [...withRole(reader, 'import'), ...plain] : [];
  const open = imports.some((each) => (language === 'c-sharp' || each.names.includes('*')) && pointsAt(each, removed));
  const visible =
    /^(cpp|ruby|php)$/.test(language) || open || reader.path === file.path || (beside && language !== 'rust');
  return [...(visible ? plain : []), ...qualified(definition.parent ?? (language === 'rust' ? stem : undefined))];
}

/** Whether the file shows that `receiver` holds an `owner`: by a declaration, a construction or its name. */
function holds(receiver: string, owner: string, text: string): boolean {
  const [variable, type] = [escaped(receiver), escaped(owner)];
  const declared = `\\b${type}(<[\\w, <>]*>)?[ *&?]+${variable}\\b`;
  const assigned = `(?<![\\w])${variable}\\s*(:?=|:| )\\s*(new |mut |[&*])*(\\w+(\\.|::))*(New)?${type}\\b(?!\\.(?!new\\b))`;
  return new RegExp(`${declared}|${assigned}`).test(text);
}

function throughOwner({ file, language, definition }: Removed, reader: Reader): Mention[] {
  const { parent: owner = '', name, exported, kind } = definition;
  const text = reader.lines.join('\n');
  const bodies = reader.outline.definitions.filter((each) => each.name === owner || each.parent === owner);
  const heirs = reader.outline.supertypes.filter(({ supertype }) => supertype === owner).map((each) => each.name);
  bodies.push(...reader.outline.definitions.filter((each) => heirs.includes(each.name)));
  const inside = (line: number) => bodies.some((body) => covers(body, line));
  const implicitSelf = /^(java|c-sharp|cpp|ruby)$/.test(language);
  const enumerator = kind === 'field' && language === 'cpp' && !definition.signature.endsWith(';');
  const reachable = exported || reader.path === file.path || /^(go|rust|python)$/.test(language);
  return reader.mentions.filter(({ role, qualifier, line }) => {
    if (role === 'plain')
      return implicitSelf && (inside(line) || enumerator) && !binds(reader) && withRole(reader, 'import').length === 0;
    if (role === 'import') return reader.outline.imports.some(({ source }) => source.endsWith(`${owner}.${name}`));
    if (role !== 'member' || !qualifier || !reachable) return false;
    return SELF.test(qualifier.replace('$', '')) ? inside(line) : qualifier === owner || holds(qualifier, owner, text);
  });
}

/** The mentions in one file that can only have meant the removed definition. */
export function staleUses(removed: Removed, reader: Reader): Mention[] {
  const { file, language, definition, member } = removed;
  if (member) return throughOwner(removed, reader);
  const own = reader.path === file.path;
  if (language !== 'javascript' && language !== 'python') {
    const shared = definition.exported || language === 'go' || language === 'rust' || /\.h\w*$/.test(file.oldPath);
    return own || shared ? throughNamespaces(removed, reader) : [];
  }
  if (definition.parent) return [];
  if (!own) return throughModules(removed, reader);
  return binds(reader) || withRole(reader, 'import').length > 0 ? [] : withRole(reader, 'plain');
}
