import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import { digest } from '../../findings/digest.ts';
import { fetchVersions } from '../../repo/clone.ts';
import { pushTo } from '../../repo/push-to.ts';
import type { Snapshot } from '../../repo/snapshot.ts';
import { maskSecrets } from '../../secrets/mask.ts';
import type { DebtReport, Todo } from '../report.ts';
import { blame } from './blame.ts';

const LISTED = 100;
const MAX_RANGES = 200;
const TODO = /(?:\/\/|#|\/\*|\*|--)\s{0,8}@?((?:TODO|FIXME|HACK|XXX)\b.*)/;

export const todosIn = (path: string, lines: string[]): Todo[] =>
  lines.flatMap((line, index) => {
    const text = TODO.exec(line)?.[1];
    return text ? { path, line: index + 1, text: text.replace(/\*\/.*/, '').trim() } : [];
  });

/** Tells apart TODOs of one file that have the same text. */
function withKeys(todos: Todo[]) {
  const seen = new Map<string, number>();
  return todos.map((todo) => {
    const key = digest(todo.path, todo.text).slice(0, 16);
    const earlier = seen.get(key) ?? 0;
    seen.set(key, earlier + 1);
    return { todo, key: earlier > 0 ? `${key}-${earlier}` : key };
  });
}

/** Returns the TODOs with their ages, and the dates to remember. Only `signal` leaves any undated. */
export async function dateTodos(snapshot: Snapshot, todos: Todo[], known: Record<string, string>, signal: AbortSignal) {
  const dates = new Map(Object.entries(known));
  const keyed = withKeys(todos);
  const undated = new Map<string, typeof keyed>();
  // In a shallow clone every old line seems to come from the oldest commit at hand.
  const shallow = (await snapshot.repo.text(['rev-parse', '--is-shallow-repository'])) === 'true';
  for (const each of shallow ? [] : keyed) if (!dates.has(each.key)) pushTo(undated, each.todo.path, each);
  if (undated.size > 0) await fetchVersions(snapshot.repo, snapshot.id, [...undated.keys()], signal).catch(() => {});
  await pLimit(availableParallelism()).map(undated, async ([path, own]) => {
    const ranges = own.length > MAX_RANGES ? [] : own.map(({ todo: { line } }) => `-L${line},${line}`);
    const origins = signal.aborted ? undefined : await blame(snapshot, path, ranges, signal).catch(() => undefined);
    for (const { todo, key } of own) {
      const day = new Date((origins?.get(todo.line)?.time ?? Number.NaN) * 1000).toJSON()?.slice(0, 10);
      if (day) dates.set(key, day);
    }
  });

  const all = keyed.map(({ todo, key }) => ({ ...todo, since: dates.get(key) }));
  const rank = ({ since, path }: Todo) => `${since ?? '9'} ${path}`;
  all.sort((a, b) => (rank(a) === rank(b) ? a.line - b.line : rank(a) < rank(b) ? -1 : 1));
  const dated = keyed.flatMap(({ key }) => (dates.has(key) ? [[key, dates.get(key) ?? ''] as const] : []));
  const oldest = await Promise.all(
    all.slice(0, LISTED).map(async (todo) => ({ ...todo, text: (await maskSecrets(todo.text)).slice(0, 200) })),
  );
  const summary: DebtReport['todos'] = { total: all.length, dated: dated.length, oldest };
  return { summary, dates: Object.fromEntries(dated), shallow };
}
