import { isCallable } from '../../syntax/definitions.ts';
import { covers } from '../../syntax/parse.ts';
import { breaksUsers, type ChangedSymbol, type Edit } from '../edits.ts';
import { refersTo } from '../modules.ts';
import { argumentsOf, bracketed } from '../resolve/receivers.ts';
import { type Context, isKin, resolves, type Target } from '../resolve/resolve.ts';
import { isWholeModule, type Source } from '../resolve/source.ts';
import type { Tie } from './tie.ts';

const MAX_USES = 40;
const CALL_LINES = 8;
const OVERRIDE_LINES = 12;

export const CONSTRUCTOR = /^(constructor|__init__|initialize|__construct)$/;

/** A changed symbol. Its home is the file at the head, or at the base where it was removed. */
export interface Changed extends Target {
  definition: ChangedSymbol;
  edit: Edit;
}

function whatHappened({ definition: { change, kind }, edit }: Changed): string {
  if (change === 'removed') return `which was removed from ${edit.file.oldPath}`;
  if (change === 'signature') return `whose ${isCallable(kind) ? 'signature' : 'declaration'} changed`;
  if (change === 'holder') return 'whose members changed';
  return change === 'added' ? 'which is new' : `whose ${isCallable(kind) ? 'body' : 'value'} changed`;
}

/** Overrides, the declarations that it overrides, its C prototype, and the heirs of a type. */
function counterpartTies(user: Source, changed: Changed, context: Context): Tie[] {
  const { home, definition, edit } = changed;
  const { name, parent, kind, exported, change } = definition;
  const breaks = breaksUsers(definition);
  const tie = { source: user, term: name, cause: edit.file.path, signal: breaks ? 'breaks' : 'implements' } as const;
  if (!parent && !isCallable(kind)) {
    const grown = kind === 'interface' && change === 'holder';
    return user.outline.supertypes
      .filter((heir) => heir.supertype === name && change !== 'added' && isKin(user, heir.name, home, name, context))
      .map(({ line }) => {
        const reason = `extends or implements ${name}, ${whatHappened(changed)}`;
        return { ...tie, reason, start: line, end: line, weight: breaks ? 7 : grown ? 3 : 0 };
      });
  }
  if (CONSTRUCTOR.test(name) || !isCallable(kind)) return [];
  return user.outline.definitions.flatMap((own) => {
    if (own.name !== name || (user.path === home.path && own.parent === parent)) return [];
    const prototype =
      user.language === 'cpp' &&
      exported &&
      own.exported &&
      own.parent === parent &&
      own.signature.endsWith(';') !== definition.signature.endsWith(';');
    const kin = parent && own.parent && own.parent !== parent && isKin(user, own.parent, home, parent, context);
    if (!prototype && !kin) return [];
    const overrides = user.outline.supertypes.some((each) => each.name === own.parent && each.supertype === parent);
    const reason = overrides
      ? `overrides ${parent}.${name}, ${whatHappened(changed)}`
      : `declares ${kin ? `what ${parent}.${name} overrides` : name}, ${whatHappened(changed)}`;
    const end = Math.min(own.end, own.line + OVERRIDE_LINES - 1);
    return [{ ...tie, reason, start: own.line, end, weight: breaks ? 9 : prototype ? 0 : 3 }];
  });
}

/** `module.exports = { a }` names a symbol without depending on it. */
function isExportList({ outline, lines }: Source, line: number): boolean {
  const first = lines[(outline.statements.find((each) => covers(each, line))?.start ?? line) - 1] ?? '';
  return /^(module\.exports|exports\.|export (default [\w$]+;?$|\{))/.test(first) && !lines[line - 1]?.includes('(');
}

/** The places in one file that use or implement a changed symbol. */
export function userTies(user: Source, changed: Changed, context: Context): Tie[] {
  const { home, definition, edit } = changed;
  if (user.language !== home.language) return [];
  const { change, parent, kind } = definition;
  const counterparts = counterpartTies(user, changed, context);
  if (change === 'added') return counterparts;
  // A constructor is called by the name of its class.
  const built = CONSTRUCTOR.test(definition.name) && home.outline.definitions.find(({ name }) => name === parent);
  const target = built ? { home, definition: built } : changed;
  const { name } = target.definition;
  const aliases = [...user.bindings].flatMap(([local, bound]) =>
    bound.name === name || (isWholeModule(bound.name) && refersTo(user.path, bound.entry, home.path)) ? local : [],
  );
  const uses = [...new Set([name, ...aliases])]
    .flatMap((each) => user.uses.get(each)?.slice(0, MAX_USES) ?? [])
    .filter((use) => (use.call || !built) && resolves(user, use, target, context));
  const importOf = (line: number) => user.outline.imports.find((entry) => covers(entry, line));
  const real = uses.filter(({ line }) => !importOf(line) && (change === 'removed' || !isExportList(user, line)));
  const breaks = breaksUsers(definition);
  const signal = breaks ? 'breaks' : change === 'body' ? 'calls' : 'usesType';
  const tie = { source: user, term: name, cause: edit.file.path, signal } as const;
  const label = built ? `the constructor of ${name}` : name;
  // An import alone breaks only when its name is gone.
  const lone = real.length === 0 && (change === 'removed' || definition.hidden) ? uses.slice(0, 1) : [];
  const takes = bracketed(definition.signature)?.items;
  return [
    ...counterparts,
    ...lone.map(({ line }) => {
      const reason = `${importOf(line)?.reexport ? 're-exports' : 'imports'} ${name}, ${whatHappened(changed)}`;
      return { ...tie, reason, start: line, end: line, weight: 8 };
    }),
    ...real.map((use) => {
      const given = argumentsOf(user, use);
      const misfit = given && takes !== undefined && given.items !== takes;
      const whole = change === 'holder' ? 0 : isCallable(kind) && use.call ? 5 : 4;
      return {
        ...tie,
        reason: `${use.call ? 'calls' : 'uses'} ${label}, ${whatHappened(changed)}`,
        start: use.line,
        end: use.line + Math.min(given?.lines ?? 0, breaks ? CALL_LINES : CALL_LINES / 2),
        weight: change === 'removed' ? 10 : breaks ? (misfit ? 9 : 8) : whole,
        inContext: true,
      };
    }),
  ];
}

/** Imports of a file that was deleted or renamed. */
export function strandedTies(user: Source, { file }: Edit): Tie[] {
  // Go imports a folder, which outlives one of its files.
  if (user.language === 'go' || (file.status !== 'deleted' && file.status !== 'renamed')) return [];
  const fate = file.status === 'deleted' ? 'was deleted' : `was renamed to ${file.path}`;
  return user.outline.imports
    .filter((entry) => refersTo(user.path, entry, file.oldPath))
    .filter((entry) => file.status === 'deleted' || !refersTo(user.path, entry, file.path))
    .map(({ start, end, reexport }) => ({
      source: user,
      signal: 'breaks',
      term: file.oldPath,
      reason: `${reexport ? 're-exports' : 'imports'} ${file.oldPath}, which ${fate}`,
      cause: file.path,
      start: Math.max(start, end - CALL_LINES),
      end,
      weight: 10,
    }));
}
