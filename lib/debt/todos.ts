import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import { digest } from '../findings/digest.ts';
import { fetchVersions } from '../repo/clone.ts';
import { pushTo } from '../repo/map/names.ts';
import type { Snapshot } from '../repo/snapshot.ts';
import { maskSecrets } from '../secrets/mask.ts';
import type { DebtReport, Todo } from './report.ts';

const LISTED = 100;
const TODO = /(?:\/\/|#|\/\*|\*|--)\s{0,8}@?((?:TODO|FIXME|HACK|XXX)\b.*)/;

export const todosIn = (path: string, lines: string[]): Todo[] =>
  lines.flatMap((line, index) => {
    const text = TODO.exec(line)?.[1];
    return text ? { path, line: index + 1, text: text.replace(/\*\/.*/, '').trim() } : [];
  });

export interface Dating {
  /** Blame is slow in a long history. What is not dated in this time is left for the next run. */
  seconds: number;
}

const keyOf = ({ path, text }: Todo) => digest(path, text).slice(0, 16);

/** The day on which each of these lines was last changed. */
async function blame({ repo, id }: Snapshot, path: string, todos: Todo[], signal: AbortSignal) {
  const ranges = todos.slice(0, 200).map(({ line }) => `-L${line},${line}`);
  const flags = ['--line-porcelain', '--no-textconv', '--ignore-revs-file=', ...ranges];
  const output = await repo.text(['blame', ...flags, id, '--', path], { signal });
  const found = output.matchAll(/^[0-9a-f]{40,} \d+ (\d+).*\n.*\n.*\nauthor-time (\d+)$/gm);
  return new Map(
    [...found].map(([, line, time]) => [Number(line), new Date(Number(time) * 1000).toJSON()?.slice(0, 10)]),
  );
}

/** Returns the TODOs with their ages, and the dates to remember. */
export async function dateTodos(snapshot: Snapshot, todos: Todo[], known: Record<string, string>, dating: Dating) {
  const dates = new Map(Object.entries(known));
  const undated = new Map<string, Todo[]>();
  // In a shallow clone every old line seems to come from the oldest commit at hand.
  if ((await snapshot.repo.text(['rev-parse', '--is-shallow-repository'])) !== 'true') {
    for (const todo of todos) if (!dates.has(keyOf(todo))) pushTo(undated, todo.path, todo);
  }
  if (undated.size > 0) await fetchVersions(snapshot.repo, snapshot.id, [...undated.keys()]).catch(() => {});
  const signal = AbortSignal.timeout(dating.seconds * 1000);
  await pLimit(availableParallelism()).map(undated, async ([path, own]) => {
    const days = signal.aborted ? undefined : await blame(snapshot, path, own, signal).catch(() => undefined);
    for (const todo of own) {
      const day = days?.get(todo.line);
      if (day) dates.set(keyOf(todo), day);
    }
  });

  const all = todos.map((todo) => ({ ...todo, since: dates.get(keyOf(todo)) }));
  all.sort((a, b) => (a.since ?? '9').localeCompare(b.since ?? '9'));
  const dated = all.flatMap((todo) => (todo.since ? [[keyOf(todo), todo.since] as const] : []));
  const oldest = await Promise.all(
    all.slice(0, LISTED).map(async (todo) => ({ ...todo, text: (await maskSecrets(todo.text)).slice(0, 200) })),
  );
  const summary: DebtReport['todos'] = { total: all.length, dated: dated.length, oldest };
  return { summary, dates: Object.fromEntries(dated) };
}
