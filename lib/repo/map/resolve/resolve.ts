import { posix } from 'node:path';
import { type Definition, isCallable } from '../../syntax/definitions.ts';
import type { Use } from '../../syntax/outline.ts';
import { covers } from '../../syntax/parse.ts';
import { spellingOf, wordsOf } from '../names.ts';
import type { Reaches } from './gateways.ts';
import { argumentsOf, bracketed, declaredType, receiverOf } from './receivers.ts';
import { isWholeModule, type Source } from './source.ts';

const SELF = /^(this|self|cls|super|super\(\)|base|Self|static|parent)$/;
const IMPLICIT_SELF = /^(java|c-sharp|cpp|ruby)$/;

/** A definition and the file that holds it. */
export interface Target {
  home: Source;
  definition: Definition;
}

export interface Context {
  reaches: Reaches;
  /** Whether only one type, as far as was read, has a member of this name. */
  isSole: (name: string) => boolean;
}

const sameFolder = (a: Source, b: Source) => posix.dirname(a.path) === posix.dirname(b.path);
/** Java keeps a package's tests, and its other modules, in folders of their own. */
const packageOf = ({ lines }: Source) => lines.find((line) => line.startsWith('package '));

export const isDefault = ({ lines }: Source, name: string): boolean =>
  lines.some(
    (line) =>
      /^(?:export default|module\.exports =) (?:async )?(?:function\*? |class |(?:\w+\.)?\w+\()?([\w$]+)/.exec(
        line,
      )?.[1] === name,
  );

/** Whether `local`, standing alone in `user`, is the top-level `name` of `home`. */
function sees(user: Source, local: string, home: Source, name: string, { reaches }: Context): boolean {
  const binding = user.bindings.get(local);
  if (binding) {
    const same = binding.name === name || (isWholeModule(binding.name) && isDefault(home, name));
    return same && reaches(user.path, binding.entry, home.path, binding.name);
  }
  if (local !== name) return false;
  if (user.path === home.path) return true;
  const own = user.outline.definitions.filter((each) => each.name === name && !each.parent);
  // In C a declaration without a body stands for a definition elsewhere.
  if (own.some((each) => user.language !== 'cpp' || !each.exported || !each.signature.endsWith(';'))) return false;
  if (user.language === 'go') return sameFolder(user, home);
  if (user.language === 'java' && packageOf(user) === packageOf(home)) return true;
  if (/^(cpp|c-sharp|ruby|php)$/.test(user.language)) return true;
  return user.outline.imports.some(
    (entry) =>
      user.language !== 'javascript' &&
      user.lines[entry.end - 1]?.includes('*') &&
      (reaches(user.path, entry, home.path, name) || packageOf(home) === `package ${entry.source.slice(0, -2)};`),
  );
}

/** Whether the file's own idea of this name, if it has one, is another thing than `home`'s. */
const hasNamesake = (user: Source, home: Source, name: string, context: Context) =>
  (user.bindings.has(name) || user.outline.definitions.some((each) => each.name === name && !each.parent)) &&
  !sees(user, name, home, name, context);

const supertypesOf = ({ outline }: Source, type: string | undefined) =>
  outline.supertypes.filter(({ name }) => name === type).map(({ supertype }) => supertype);

/** Whether `type`, as `user` means it, is the owner, extends it, or is what it extends. */
export function isKin(user: Source, type: string, home: Source, owner: string, context: Context): boolean {
  const isOwner = (name: string) =>
    sees(user, name, home, owner, context) || (name === owner && !hasNamesake(user, home, name, context));
  if (isOwner(type) || supertypesOf(user, type).some(isOwner)) return true;
  if (!supertypesOf(home, owner).includes(type)) return false;
  const [theirs, ours] = [user.bindings.get(type), home.bindings.get(type)];
  if (theirs && ours) return posix.basename(theirs.entry.source) === posix.basename(ours.entry.source);
  return !ours || context.reaches(home.path, ours.entry, user.path, type);
}

/** Whether a parameter or a local variable hides the name. */
function isHidden({ outline, lines, language }: Source, { name, line }: Use, definition: Definition): boolean {
  const word = name.replace(/[$?]/g, '\\$&');
  const parameter = new RegExp(`[(,{]\\s*(?:[\\w<>]+[ *&]+)?${word}\\s*[,:=)}]`);
  const local = new RegExp(
    `\\b(?:const|let|var|for|as)\\s+(?:[[{][\\w\\s,]*)?\\b${word}\\b|\\b${word} :=${language === 'python' ? `|^\\s+${word} = ` : ''}`,
  );
  return outline.definitions.some(
    (around) =>
      isCallable(around.kind) &&
      covers(around, line) &&
      (parameter.test(around.signature) ||
        (around.name !== definition.parent &&
          lines.slice(around.start, line).some((text) => local.test(text.slice(0, 400))))),
  );
}

function isMember(user: Source, use: Use, { home, definition }: Target, owner: string, context: Context): boolean {
  const receiver = use.member ? receiverOf(user, use) : undefined;
  const kin = (type: string) => isKin(user, type, home, owner, context);
  if (receiver === undefined || SELF.test(receiver)) {
    const imported = user.bindings.get(use.name);
    // Only Java and Rust import a type's member by its own name.
    if (!use.member && imported) {
      return (
        /^(java|rust)$/.test(user.language) &&
        imported.entry.source.includes(owner) &&
        context.reaches(user.path, imported.entry, home.path, use.name)
      );
    }
    if (!use.member && !IMPLICIT_SELF.test(user.language)) return false;
    if (
      !use.member &&
      (isHidden(user, use, definition) || (user.language !== 'ruby' && use.call !== isCallable(definition.kind)))
    )
      return false;
    const types = user.outline.definitions
      .filter((each) => covers(each, use.line))
      .flatMap(({ parent }) => parent ?? []);
    // A type's own member of that name wins over one that it inherits, or that a sibling has.
    const overridden = (type: string) =>
      type !== owner &&
      !/^(super|base|parent)/.test(receiver ?? '') &&
      !supertypesOf(home, owner).includes(type) &&
      user.outline.definitions.some(({ name, parent }) => name === use.name && parent === type);
    return types.some((type) => kin(type) && !overridden(type));
  }
  if (kin(receiver.replace('()', ''))) return true;
  const type = declaredType(user, receiver, use.line);
  if (type) return kin(type);
  if (hasNamesake(user, home, owner, context)) return false;
  if (spellingOf(receiver.replace(/^get(?=[A-Z])/, '')) === spellingOf(owner)) return true;
  // An imported thing of unknown type is most often a library's.
  if (user.bindings.has(receiver) || /^[A-Z]/.test(receiver)) return false;
  const knowsOwner = user.path === home.path || user.uses.has(owner);
  return wordsOf(use.name).length > (knowsOwner ? 1 : 2) && context.isSole(use.name);
}

/** Among overloads, a call means those that take its number of arguments. */
function fitsOverload(user: Source, use: Use, { home, definition }: Target): boolean {
  if (!/^(java|c-sharp|cpp)$/.test(home.language)) return true;
  const given = argumentsOf(user, use)?.items;
  const takes = ({ signature, name }: Definition) =>
    bracketed(signature.slice(signature.lastIndexOf(`${name}(`)))?.items === given;
  return (
    given === undefined ||
    takes(definition) ||
    !home.outline.definitions.some(
      (each) => each.name === definition.name && each.parent === definition.parent && takes(each),
    )
  );
}

/** Whether a use means this definition, by the file's imports, package and declared types. There is no type checker. */
export function resolves(user: Source, use: Use, target: Target, context: Context): boolean {
  const { home, definition } = target;
  const { name, parent, kind, exported } = definition;
  if (user.language !== home.language || !fitsOverload(user, use, target)) return false;
  const inside = user.path === home.path;
  const reachable = /^(python|go)$/.test(home.language) || /\.h\w*$/.test(home.path);
  if (!exported && !inside && !reachable) return false;
  const holder = home.outline.definitions.findLast((each) => each.name === parent && each.line <= definition.line);
  if (holder && isCallable(holder.kind) && kind !== 'method') {
    return inside && !use.member && covers(holder, use.line);
  }
  if (kind === 'method' && !parent) return inside && use.member && SELF.test(receiverOf(user, use));
  // C's enumerators belong to no type.
  const global = holder?.kind === 'module' || (home.language === 'cpp' && /^[A-Z_\d]+$/.test(name));
  if (parent && !global) {
    if (name === parent) return use.call && sees(user, use.name, home, name, context);
    return use.name === name && isMember(user, use, target, parent, context);
  }
  if (!use.member) return sees(user, use.name, home, name, context) && !isHidden(user, use, definition);
  const receiver = receiverOf(user, use);
  const module = user.bindings.get(receiver);
  if (use.name !== name || !module) return use.name === name && receiver === parent;
  // `from a import b` names the module b only if that is where the definition lies.
  const whole = isWholeModule(module.name);
  const entry = whole ? module.entry : { ...module.entry, names: [module.name] };
  return (whole || home.path.split(/[/.]/).includes(module.name)) && context.reaches(user.path, entry, home.path, name);
}
