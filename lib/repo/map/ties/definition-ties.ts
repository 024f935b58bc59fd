import { changedLines } from '../../change/hunks.ts';
import { pushTo } from '../../push-to.ts';
import { type Definition, isCallable } from '../../syntax/definitions.ts';
import type { Use } from '../../syntax/outline.ts';
import { covers } from '../../syntax/parse.ts';
import type { Edit } from '../edits.ts';
import { isSource } from '../names.ts';
import { type Context, resolves } from '../resolve/resolve.ts';
import { isWholeModule, type Source } from '../resolve/source.ts';
import type { Tie } from './tie.ts';
import { CONSTRUCTOR } from './user-ties.ts';

const FUNCTION_LINES = 24;
const TYPE_LINES = 14;
const USES_TRIED = 3;

/** A name on the added or the removed lines of a file, as its definition would call it. */
export interface Needed {
  name: string;
  user: Source;
  uses: Use[];
  cause: string;
  role: 'introduced' | 'kept' | 'dropped';
}

export function neededBy({ file, before, after }: Edit): Needed[] {
  if (!isSource(file.path) || file.status === 'deleted') return [];
  const usesOn = (source: Source | undefined, lines: number[]) => {
    const [changed, found] = [new Set(lines), new Map<string, Use[]>()];
    for (const use of source?.outline.uses ?? []) {
      if (!changed.has(use.line) || source?.outline.imports.some((entry) => covers(entry, use.line))) continue;
      const bound = use.member ? undefined : source?.bindings.get(use.name)?.name;
      pushTo(found, bound && !isWholeModule(bound) ? bound : use.name, use);
    }
    return found;
  };
  const { added, removed } = changedLines(file.hunks);
  const [now, earlier] = [usesOn(after, added), usesOn(before, removed)];
  return [...new Set([...now.keys(), ...earlier.keys()])].flatMap((name) => {
    const role = !now.has(name) ? 'dropped' : earlier.has(name) ? 'kept' : 'introduced';
    const user = role === 'dropped' ? before : after;
    const uses = (now.get(name) ?? earlier.get(name) ?? []).toSorted((a, b) => Number(b.call) - Number(a.call));
    return user ? [{ name, user, uses: uses.slice(0, USES_TRIED), cause: file.path, role }] : [];
  });
}

/** What a reader must see: a function's body tells more than its prototype, or than a field's type. */
function weightOf({ kind, start, end, signature }: Definition, call: boolean): number {
  if (isCallable(kind)) return signature.endsWith(';') || start === end ? 3 : 5;
  if (kind === 'variable') return 3.5;
  return kind === 'field' || (end - start >= TYPE_LINES && !call) ? 1.5 : 2.5;
}

/** The definitions in one file of what changed lines use. `spread` is how many files mention the name. */
export function definitionTies(home: Source, needed: Needed, spread: number, context: Context): Tie[] {
  const { name, user, uses, cause, role } = needed;
  const { definitions } = home.outline;
  return definitions.flatMap((definition): Tie[] => {
    if (definition.name !== name || definition.kind === 'module') return [];
    const use = uses.find((each) => resolves(user, each, { home, definition }, context));
    if (!use) return [];
    const shown =
      (use.call && definitions.find((each) => each.parent === name && CONSTRUCTOR.test(each.name))) || definition;
    // What the whole repository uses holds few surprises.
    const weight = (weightOf(shown, use.call) * (role === 'introduced' ? 1 : 0.7)) / (1 + spread / 40);
    return [
      {
        source: home,
        signal: 'defines',
        term: name,
        reason: `defines ${name}, which the ${role === 'dropped' ? 'removed lines used' : 'changed lines use'}`,
        cause,
        start: shown.line,
        end: Math.min(shown.end, shown.line + (isCallable(shown.kind) ? FUNCTION_LINES : TYPE_LINES) - 1),
        weight,
      },
    ];
  });
}
