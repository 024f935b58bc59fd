/** The stand-in reads diffs for itself: sharing the product's code would hide the product's mistakes. */

import type { Anchor, PullRecord, RepoRecord, Side, Thread } from '../records.ts';
import { gitText, mergeBase } from './store.ts';

export interface DiffFile {
  path: string;
  oldPath: string;
  status: 'added' | 'removed' | 'modified' | 'renamed' | 'changed';
  additions: number;
  deletions: number;
}

type Span = { start: number; count: number };
type Hunk = Record<Side, Span>;

const STATUSES: Record<string, DiffFile['status']> = { A: 'added', D: 'removed', R: 'renamed', T: 'changed' };
const answers = new WeakMap<RepoRecord, Map<string, Promise<string>>>();

/** Commits never change, so each question goes to git once. */
function diffTree(repo: RepoRecord, args: string[]): Promise<string> {
  const known = answers.get(repo) ?? new Map<string, Promise<string>>();
  const key = args.join('\0');
  const answer = known.get(key) ?? gitText(repo.gitDir, ['--literal-pathspecs', 'diff-tree', '-r', '-M', ...args]);
  answers.set(repo, known.set(key, answer));
  return answer;
}

export async function filesBetween(repo: RepoRecord, from: string, to: string): Promise<DiffFile[]> {
  const fields = (await diffTree(repo, ['-z', '--raw', '--numstat', from, to])).split('\0').reverse();
  const next = () => fields.pop() ?? '';
  const names: Omit<DiffFile, 'additions' | 'deletions'>[] = [];
  while (fields.at(-1)?.startsWith(':')) {
    const status = STATUSES[next().split(' ')[4]?.[0] ?? ''] ?? 'modified';
    const oldPath = next();
    names.push({ status, oldPath, path: status === 'renamed' ? next() : oldPath });
  }
  return names.map((file) => {
    const [additions, deletions] = next().split('\t');
    if (file.status === 'renamed') fields.length -= 2;
    return { ...file, additions: Number(additions) || 0, deletions: Number(deletions) || 0 };
  });
}

async function hunksOf(repo: RepoRecord, from: string, to: string, paths: string[], context: number): Promise<Hunk[]> {
  const patch = await diffTree(repo, [`-U${context}`, from, to, '--', ...paths]);
  const span = (start?: string, count = '1') => ({ start: Number(start), count: Number(count) });
  return [...patch.matchAll(/\n@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/g)].map((header) => ({
    LEFT: span(header[1], header[2]),
    RIGHT: span(header[3], header[4]),
  }));
}

/** Where the pull request's diff starts, when `commit` is its head. */
export async function forkPoint(pull: PullRecord, commit = pull.head): Promise<string> {
  return (await mergeBase(pull.repo, pull.base, commit)) ?? pull.base;
}

/** Why GitHub would refuse a comment there in the diff of two commits, if it would. */
export async function anchorProblem(repo: RepoRecord, from: string, to: string, anchor: Anchor) {
  const { path, line, startLine, side = 'RIGHT', startSide = 'RIGHT' } = anchor;
  const file = (await filesBetween(repo, from, to)).find((changed) => changed.path === path);
  if (!file) return 'Path could not be resolved';
  if (line === undefined) return undefined;

  const hunks = await hunksOf(repo, from, to, [file.oldPath, path], 3);
  const hunkAt = (at: number, of: Side) =>
    hunks.find((hunk) => at >= hunk[of].start && at < hunk[of].start + hunk[of].count);
  const hunk = hunkAt(line, side);
  if (!hunk) return 'Line could not be resolved';
  if (startLine === undefined) return undefined;
  if (hunkAt(startLine, startSide) !== hunk) return 'Start line must be part of the same hunk as the line';
  const precedes = startSide === side ? startLine < line : startSide === 'LEFT';
  return precedes ? undefined : 'Start line must precede the end line';
}

/** Where a thread's lines are at the head. A change to any of them makes it outdated. */
export async function placeAtHead(pull: PullRecord, thread: Thread): Promise<Thread['current']> {
  const { line, startLine, commit } = thread;
  if (commit === pull.head) return { line, startLine };
  const left = thread.side === 'LEFT';
  const [from, to] = left ? [await forkPoint(pull, commit), await forkPoint(pull)] : [commit, pull.head];
  const edits = await hunksOf(pull.repo, from, to, [thread.path], 0);
  if (line === undefined) return edits.length > 0 ? undefined : {};

  let shift = 0;
  for (const { LEFT: before, RIGHT: after } of edits) {
    // For an insertion git names the line before it.
    const [first, last] =
      before.count === 0 ? [before.start + 1, before.start] : [before.start, before.start + before.count - 1];
    if (last < (startLine ?? line)) shift += after.count - before.count;
    else if (first <= line) return undefined;
  }
  return { line: line + shift, startLine: startLine && startLine + shift };
}
