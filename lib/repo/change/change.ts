import type { Repository } from '../repository.ts';
import { Snapshot } from '../snapshot.ts';
import { type ChangedFile, changedFiles } from './changed-files.ts';
import { captureIndex, captureWorkingTree } from './working-tree.ts';

/** The two ends of a change. */
export interface Range {
  repo: Repository;
  /** The merge base: the old side of the diff. */
  base: Snapshot;
  head: Snapshot;
  /** The tip of the base branch, or of a stack's trunk, which the change's author does not control. Configuration and rules come from here. */
  trusted: Snapshot;
  /** Null when `head` is the working tree. */
  headCommit: string | null;
  /** The newest commit of the change, from which history is read. */
  tip: string;
  /** Paths of the working tree that git could not take into `head`. */
  leftOut?: string[];
}

export interface Change extends Range {
  files: ChangedFile[];
}

/** With no `head` the working tree is taken, but for `ownFiles`, or the index if `staged`, and with no `base` the default branch. */
export async function resolveRange(
  repo: Repository,
  refs: { base?: string; head?: string; staged?: boolean; trunk?: { tip: string } },
  ownFiles?: string[],
): Promise<Range> {
  const baseRef = refs.base ?? (await repo.defaultBranch());
  const [baseTip, tip] = await Promise.all([repo.commit(baseRef), repo.commit(refs.head ?? 'HEAD')]);
  const [mergeBase, head] = await Promise.all([
    repo.mergeBase(baseTip, tip),
    refs.head ? { id: tip, leftOut: [] } : refs.staged ? captureIndex(repo) : captureWorkingTree(repo, ownFiles),
  ]);
  const base = new Snapshot(repo, mergeBase);
  const ruling = refs.trunk?.tip ?? baseTip;
  return {
    repo,
    base,
    head: new Snapshot(repo, head.id),
    trusted: ruling === mergeBase ? base : new Snapshot(repo, ruling),
    headCommit: refs.head ? tip : null,
    tip,
    leftOut: head.leftOut,
  };
}

export async function loadChange(range: Range, ignore: readonly string[] = []): Promise<Change> {
  return { ...range, files: await changedFiles(range, ignore) };
}
