import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import type { Config } from '../config/schema.ts';
import { type Change, loadChange } from '../repo/change/change.ts';
import { Snapshot } from '../repo/snapshot.ts';
import { cleanPath } from '../review/evidence/sources.ts';
import { checkPaths, checkSteering } from './allowed-paths.ts';
import { applyEdits, type Edit, Refusal } from './edits.ts';
import type { PatchedFile } from './result.ts';

export interface Patch {
  files: PatchedFile[];
  /** For `git apply`. */
  diff: string;
  /** The patch alone, as a change from the head. */
  alone: Change;
  /** The author's change with the patch on top. */
  whole: Change;
}

/** The objects go to the repository's scratch folder. */
async function treeWith({ repo, head }: Change, files: PatchedFile[]): Promise<Snapshot> {
  const env = { GIT_INDEX_FILE: join(repo.scratchDir, `index-${randomUUID()}`) };
  const git = (args: string[], input?: string) => repo.text(['-c', 'core.splitIndex=false', ...args], { env, input });
  await git(['read-tree', head.id]);
  for (const { path, text, executable } of files) {
    const blob = await git(['hash-object', '-w', '--no-filters', '--stdin'], text);
    await git(['update-index', '--add', '--cacheinfo', `${executable ? 100755 : 100644},${blob},${path}`]);
  }
  // A partial clone lacks most blobs, and need not fetch them for this.
  return new Snapshot(repo, await git(['write-tree', '--missing-ok']));
}

/** Makes a patch of the model's edits, or throws a `Refusal`. Neither the repository nor its working tree changes. */
export async function buildPatch(change: Change, config: Config, given: Edit[], only?: string[]): Promise<Patch> {
  const { maxFiles, maxLines, protect } = config.fix;
  const edits = given.map((edit) => (edit.path.startsWith('./') ? { ...edit, path: cleanPath(edit.path) } : edit));
  const paths = [...new Set(edits.map(({ path }) => path))];
  if (paths.length > maxFiles)
    throw new Refusal(`The edits were refused: they touch ${paths.length} files, and fix.maxFiles is ${maxFiles}.`);
  await checkPaths(change.head, paths, protect, only);
  const files = await applyEdits(change.head, edits);
  if (files.length === 0) throw new Refusal('The edits were refused: they change nothing.');

  const head = await treeWith(change, files);
  await checkSteering([change.trusted, change.head, head], paths);
  const args = ['diff-tree', '-r', '-p', '--text', '--no-ext-diff', '--no-textconv', change.head.id, head.id];
  const diff = (await change.repo.git(args)).toString();
  const hunks = diff.split(/^diff --git /m).map((part) => part.slice(part.search(/^@@/m)));
  const lines = hunks.flatMap((text) => text.split('\n')).filter((row) => /^[+-]/.test(row)).length;
  if (lines > maxLines)
    throw new Refusal(`The edits were refused: they change ${lines} lines, and fix.maxLines is ${maxLines}.`);

  const range = { ...change, head, headCommit: null, leftOut: [] };
  // `ignore` spares the author's files a review, not Assay's own edits.
  const [alone, whole] = await Promise.all([
    loadChange({ ...range, base: change.head }),
    loadChange(range, config.ignore),
  ]);
  return { files, diff, alone, whole };
}
