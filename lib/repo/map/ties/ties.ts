import { posix } from 'node:path';
import { changedLines } from '../../change/hunks.ts';
import { pushTo } from '../../push-to.ts';
import type { Snapshot } from '../../snapshot.ts';
import { breaksUsers, type Edit } from '../edits.ts';
import type { Mentions } from '../mentions.ts';
import { isSource } from '../names.ts';
import { readGateways } from '../resolve/gateways.ts';
import type { Context } from '../resolve/resolve.ts';
import type { Source } from '../resolve/source.ts';
import { definitionTies, neededBy } from './definition-ties.ts';
import { RARE, readShortlist } from './shortlist.ts';
import { assignedBy, stateTies } from './state-ties.ts';
import type { Tie } from './tie.ts';
import { type Changed, strandedTies, userTies } from './user-ties.ts';

const MAX_SYMBOLS = 200;
const MAX_NEEDED = 400;

function changedIn(edits: Edit[]): Changed[] {
  const all = edits.flatMap((edit) =>
    edit.symbols.flatMap((definition) => {
      const home = definition.change === 'removed' ? edit.before : edit.after;
      return home ? [{ home, definition, edit }] : [];
    }),
  );
  const added = all.filter(({ definition }) => definition.change === 'added');
  // Its users lose nothing if it moved within their reach, or if its file now passes it on.
  const moved = ({ home, edit, definition: { name, parent, change } }: Changed) =>
    change === 'removed' &&
    ((!parent && edit.after?.bindings.has(name)) ||
      added.some(
        (other) =>
          other.definition.name === name &&
          other.definition.parent === parent &&
          (home.language === 'go'
            ? posix.dirname(home.path) === posix.dirname(other.home.path)
            : /^(cpp|c-sharp|ruby)$/.test(home.language)),
      ));
  const urgency = ({ definition }: Changed) => (breaksUsers(definition) ? 0 : definition.change === 'body' ? 1 : 2);
  return all
    .filter((each) => !moved(each))
    .sort((a, b) => urgency(a) - urgency(b))
    .slice(0, MAX_SYMBOLS);
}

/**
 * The resolved uses of what changed, and the definitions of what the changed lines use, outside the diff. They follow
 * from the two trees alone. `mentions` covers the unchanged files that may be shown.
 */
export async function findTies(head: Snapshot, edits: Edit[], mentions: Mentions): Promise<Tie[]> {
  const changed = changedIn(edits);
  const spread = (name: string) => mentions.get(name)?.size ?? 0;
  const needed = edits
    .flatMap(neededBy)
    .sort((a, b) => Number(b.uses[0]?.call) - Number(a.uses[0]?.call))
    .slice(0, MAX_NEEDED);
  const assigned = edits.flatMap(assignedBy);
  const wanted = { edits, changed, needed, assigned: assigned.map(({ name }) => name) };
  const { users, homes } = await readShortlist(head, wanted, mentions);
  const sources = [...users, ...homes];

  const definers = new Map<string, Source[]>();
  const owners = new Map<string, Set<string | undefined>>();
  for (const source of new Set([...sources, ...changed.map(({ home }) => home)])) {
    for (const { name, parent } of isSource(source.path) ? source.outline.definitions : []) {
      owners.set(name, (owners.get(name) ?? new Set()).add(parent));
      if (sources.includes(source) && definers.get(name)?.at(-1) !== source) pushTo(definers, name, source);
    }
  }
  const supplying = needed.flatMap(({ name }) => definers.get(name) ?? []);
  const context: Context = {
    reaches: await readGateways(
      head,
      [...changed.map(({ home }) => home), ...supplying].map(({ path }) => path),
      sources,
    ),
    isSole: (name) => owners.get(name)?.size === 1 && spread(name) <= RARE,
  };
  const ties = [
    ...users.flatMap((user) => [
      ...edits.flatMap((edit) => strandedTies(user, edit)),
      ...changed.flatMap((each) => userTies(user, each, context)),
      ...assigned.flatMap((each) => stateTies(user, each)),
    ]),
    ...needed.flatMap((each) =>
      (definers.get(each.name) ?? []).flatMap((home) => definitionTies(home, each, spread(each.name), context)),
    ),
  ];
  const inDiff = new Map(edits.map(({ file }) => [file.path, new Set(changedLines(file.hunks).added)]));
  return ties.filter(({ source, start, end }) => {
    const added = inDiff.get(source.path);
    return !added || !source.lines.slice(start - 1, end).some((_, at) => added.has(start + at));
  });
}
