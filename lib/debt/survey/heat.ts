import { availableParallelism } from 'node:os';
import pLimit from 'p-limit';
import { fetchVersions } from '../../repo/clone.ts';
import type { Snapshot } from '../../repo/snapshot.ts';
import { count } from '../../report/wording.ts';
import type { Hotspot } from '../report.ts';
import { blame } from './blame.ts';
import { countBranches, type Tangle } from './branches.ts';
import { RECENT_DAYS, type RecentChanges } from './changes.ts';

/** The hottest files are parsed and have their functions named. Parsing all would take many times as long. */
const EXPLAINED = 20;
const FUNCTIONS_NAMED = 3;

export type Measured = Pick<Hotspot, 'path' | 'lines' | 'complexity' | 'dependants'>;
type Counted = Measured & { changes: number; fixes: number };

/** A product, because a tangle that nobody touches costs as little as a plain file that changes daily. */
const heatOf = ({ changes, fixes, complexity, dependants }: Counted) =>
  Math.sqrt((1 + changes + fixes) * (1 + complexity) * Math.log2(2 + dependants));

const hottestFirst = (a: Counted, b: Counted) => heatOf(b) - heatOf(a) || (a.path < b.path ? -1 : 1);

function reasonFor({ changes, fixes, complexity, dependants }: Counted): string {
  const often = ['once', 'twice'][changes - 1] ?? `${changes} times`;
  const why = changes === 1 ? 'for a fix' : `${fixes} of them ${fixes === 1 ? 'a fix' : 'fixes'}`;
  const history =
    changes > 0
      ? `Changed ${often} in ${RECENT_DAYS} days${fixes > 0 ? `, ${why}` : ''}`
      : `No ordinary edit in ${RECENT_DAYS} days`;
  const users =
    dependants > 0 ? `, and ${count(dependants, 'file')} ${dependants === 1 ? 'imports' : 'import'} it` : '';
  return `${history}. It has ${complexity} ${complexity === 1 ? 'branch' : 'branches'}${users}.`;
}

/** Replaces estimates by counts until the hottest files are all counted. */
async function parseHottest(snapshot: Snapshot, files: Counted[], signal: AbortSignal) {
  const functions = new Map<string, Tangle[]>();
  for (;;) {
    const due = files
      .sort(hottestFirst)
      .slice(0, EXPLAINED)
      .filter(({ path }) => !functions.has(path));
    if (due.length === 0 || signal.aborted) return functions;
    const contents = await snapshot.readMany(due.map(({ path }) => path));
    for (const file of due) {
      const content = contents.get(file.path);
      const counted =
        content?.kind === 'text' && !signal.aborted ? await countBranches(file.path, content.text) : undefined;
      file.complexity = counted?.branches ?? file.complexity;
      functions.set(file.path, counted?.functions ?? []);
    }
  }
}

/** The functions that have both branches and recent changes. */
async function hottestIn(snapshot: Snapshot, path: string, all: Tangle[], recent: RecentChanges, signal: AbortSignal) {
  const commits = new Set(recent.changes.get(path)?.map(({ commit }) => commit));
  const tangled = all.filter(({ branches }) => branches > 0);
  const origins =
    commits.size > 0 && tangled.length > 0
      ? await blame(snapshot, path, [`--since=${recent.since}`], signal).catch(() => undefined)
      : undefined;
  const functions = tangled.map(({ name, start, end, branches }) => {
    const lines = end - start + 1;
    const own = new Set(Array.from({ length: lines }, (_, offset) => origins?.get(start + offset)?.commit ?? ''));
    return { name, line: start, lines, complexity: branches, changes: [...own].filter((id) => commits.has(id)).length };
  });
  const score = ({ complexity, changes }: (typeof functions)[number]) => complexity * (1 + changes);
  return functions.sort((a, b) => score(b) - score(a)).slice(0, FUNCTIONS_NAMED);
}

/** Hottest first. Once `signal` aborts, the rest keep their estimates and name no functions. */
export async function rankByHeat(
  snapshot: Snapshot,
  measured: Measured[],
  recent: RecentChanges,
  signal: AbortSignal,
): Promise<Hotspot[]> {
  const files = measured.map((file) => {
    const changes = recent.changes.get(file.path) ?? [];
    return { ...file, changes: changes.length, fixes: changes.filter(({ fix }) => fix).length };
  });
  const parsed = await parseHottest(snapshot, files, signal);
  const changed = files.slice(0, EXPLAINED).flatMap(({ path, changes }) => (changes > 0 ? path : []));
  if (changed.length > 0) await fetchVersions(snapshot.repo, snapshot.id, changed, signal).catch(() => {});
  const functions = await pLimit(availableParallelism()).map(files.slice(0, EXPLAINED), ({ path }) =>
    hottestIn(snapshot, path, parsed.get(path) ?? [], recent, signal),
  );
  const hottest = files[0] ? heatOf(files[0]) : 1;
  return files.map((file, rank) => ({
    ...file,
    heat: Math.round((heatOf(file) / hottest) * 1000) / 1000,
    reason: reasonFor(file),
    functions: functions[rank],
  }));
}
