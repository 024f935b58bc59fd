import { changedLines } from '../../change/hunks.ts';
import type { Use } from '../../syntax/outline.ts';
import { covers } from '../../syntax/parse.ts';
import type { Edit } from '../edits.ts';
import { isSource } from '../names.ts';
import { receiverOf } from '../resolve/receivers.ts';
import type { Source } from '../resolve/source.ts';
import type { Tie } from './tie.ts';

const MAX_FIELDS = 10;
const MAX_USES = 20;

/** A field of `this` or `self` that added or removed lines set. */
export interface Assigned {
  name: string;
  owner: string;
  path: string;
}

function ownerOf(source: Source, use: Use): string | undefined {
  if (!use.member || !/^(this|self)$/.test(receiverOf(source, use))) return undefined;
  return source.outline.definitions.findLast((each) => each.kind === 'method' && each.parent && covers(each, use.line))
    ?.parent;
}

const isAssigned = ({ lines }: Source, { name, line, column }: Use) =>
  /^\s*((?:[-+*|&]|\?\?|\|\|)?=(?!=)|\+\+|--)/.test(
    lines[line - 1]?.slice(column + name.length, column + name.length + 8) ?? '',
  );

export function assignedBy({ file, before, after }: Edit): Assigned[] {
  if (!isSource(file.path) || file.status === 'added') return [];
  const { added, removed } = changedLines(file.hunks);
  const found = new Map<string, Assigned>();
  for (const [source, lines] of [
    [before, new Set(removed)],
    [after, new Set(added)],
  ] as const) {
    for (const use of source?.outline.uses ?? []) {
      const owner = source && lines.has(use.line) && isAssigned(source, use) && ownerOf(source, use);
      if (owner) found.set(`${owner} ${use.name}`, { name: use.name, owner, path: file.path });
    }
  }
  return [...found.values()].slice(0, MAX_FIELDS);
}

/** Where the same class reads or sets that field. No call leads there, so nothing else would show it. */
export function stateTies(user: Source, { name, owner, path }: Assigned): Tie[] {
  if (user.path !== path) return [];
  return (user.uses.get(name) ?? [])
    .slice(0, MAX_USES)
    .filter((use) => ownerOf(user, use) === owner)
    .map((use) => ({
      source: user,
      signal: 'usesType',
      term: name,
      reason: `${isAssigned(user, use) ? 'sets' : 'reads'} ${owner}.${name}, whose assignment changed`,
      cause: path,
      start: use.line,
      end: use.line,
      weight: 3.5,
      inContext: true,
    }));
}
