import { type Blob, readBlobs } from '../blobs.ts';
import { type Origins, originsIn, patternFor } from '../paths/origins.ts';
import { type Repository, RepositoryError } from '../repository.ts';
import type { Snapshot } from '../snapshot.ts';
import { cellsOf } from '../text/notebook.ts';
import { splitFields } from '../text/text.ts';
import { type BlobPair, changedLines, diffBlobs, type Hunk } from './hunks.ts';

/** A changed line is shown whole or not at all, so that nothing can hide at the end of a long one. */
export const MAX_CHANGED_LINE = 20_000;
const MAX_FOREIGN_LINES = 3000;
const MAX_CHANGED_FILES = 10_000;
const FILES_AT_ONCE = 200;

export interface ChangedFile {
  /** For a deleted file, the path that it had. */
  path: string;
  /** The path in the merge base; differs from `path` after a rename. */
  oldPath: string;
  status: 'added' | 'deleted' | 'modified' | 'renamed';
  oldMode: string;
  newMode: string;
  /** Why it is not reviewed. A skipped file has no lines and no hunks. */
  skip?: string;
  /** Set if nothing vouches for the skip: the line of `ignore` that would, and a name for what was not read. */
  unread?: { pattern: string; content: string };
  /** It claims to be generated or vendored, and is reviewed last because only the change says so. */
  foreign?: boolean;
  before: string[];
  after: string[];
  /** For a notebook: the same lines with its cells as plain text, and all else empty. */
  cells?: { before: string[]; after: string[] };
  hunks: Hunk[];
  /** Git takes one side for binary, as it does UTF-16, so GitHub shows no diff to comment on. */
  opaque?: boolean;
}

type Listed = { file: ChangedFile; pair: BlobPair };

const NO_LINES = { before: [], after: [], hunks: [] };
const STATUSES: Record<string, ChangedFile['status']> = { A: 'added', D: 'deleted', R: 'renamed' };

async function list(base: Snapshot, head: Snapshot): Promise<Listed[]> {
  const args = ['diff-tree', '-r', '-z', '--raw', '--no-abbrev', '-M', '-l3000', '--ignore-submodules=none'];
  const fields = splitFields(await base.repo.git([...args, base.id, head.id]));
  const existing = (oid = '') => (/^0*$/.test(oid) ? undefined : oid);
  const listed: Listed[] = [];
  for (let at = 0; at < fields.length; ) {
    const [oldMode = '', newMode = '', before, after, letter = ''] = (fields[at++] ?? '').slice(1).split(' ');
    const status = STATUSES[letter.charAt(0)] ?? 'modified';
    const oldPath = fields[at++] ?? '';
    const path = status === 'renamed' ? (fields[at++] ?? '') : oldPath;
    listed.push({
      file: { path, oldPath, status, oldMode, newMode, ...NO_LINES },
      pair: { before: existing(before), after: existing(after) },
    });
  }
  return listed;
}

function leaveUnread({ file, pair }: Listed, why: string, pattern = patternFor(file.path)): void {
  const unread = { pattern, content: pair.after ?? file.path };
  Object.assign(file, { skip: why, unread, before: [], after: [], cells: undefined, hunks: [] });
}

function notAdded(path: string): ChangedFile {
  const file: ChangedFile = { path, oldPath: path, status: 'modified', oldMode: '', newMode: '', ...NO_LINES };
  leaveUnread({ file, pair: { before: undefined, after: undefined } }, '"git add" fails on it');
  return file;
}

/** Git cannot compare UTF-16, so such a file is compared as a UTF-8 copy. */
async function comparable(repo: Repository, oid: string | undefined, blob: Blob | undefined) {
  if (blob?.kind !== 'text') return undefined;
  return blob.wide ? repo.text(['hash-object', '-w', '--stdin'], { input: blob.text }) : oid;
}

/** Gives the file its lines, or the reason why it has none. Returns the two blobs to compare. */
async function fill(repo: Repository, item: Listed, blobs: Map<string, Blob>, origins: Origins) {
  const { file, pair } = item;
  const [old, after] = [blobs.get(pair.before ?? ''), blobs.get(pair.after ?? '')];
  const origin = origins.byContent(file, old, after);
  if (origin.unread) leaveUnread(item, origin.unread);
  else if (origin.skip) file.skip = origin.skip;
  else if (pair.before === pair.after && !origin.whole) {
    file.skip = file.status === 'renamed' ? 'renamed with no edits' : `only its mode changed, to ${file.newMode}`;
  }
  if (file.skip) return undefined;

  const before = origin.whole ? undefined : old;
  file.before = before?.kind === 'text' ? before.lines : [];
  file.after = after?.kind === 'text' ? after.lines : [];
  if (origin.foreign) file.foreign = true;
  if (origin.whole || [old, after].some((blob) => blob && (blob.kind !== 'text' || blob.wide))) file.opaque = true;
  const cells = cellsOf(file.path, after ? file.after : file.before);
  if (cells) file.cells = { before: cellsOf(file.path, file.before) ?? file.before, after: after ? cells : [] };
  return { before: await comparable(repo, pair.before, before), after: await comparable(repo, pair.after, after) };
}

async function load(repo: Repository, batch: Listed[], origins: Origins): Promise<void> {
  const blobs = await readBlobs(
    repo,
    batch.flatMap(({ pair }) => [pair.before ?? [], pair.after ?? []].flat()),
  );
  const compared: { item: Listed; sides: BlobPair }[] = [];
  for (const item of batch) {
    const sides = await fill(repo, item, blobs, origins);
    if (sides) compared.push({ item, sides });
  }
  const hunks = await diffBlobs(
    repo,
    compared.map(({ sides }) => sides),
  );
  compared.forEach(({ item }, index) => {
    const { file } = item;
    file.hunks = hunks[index] ?? [];
    if (file.hunks.length === 0) file.skip = file.after.length === 0 ? 'empty' : 'only its encoding changed';
    const lines = file.cells?.after ?? file.after;
    if (changedLines(file.hunks).added.some((line) => (lines[line - 1]?.length ?? 0) > MAX_CHANGED_LINE)) {
      leaveUnread(item, `has a line of over ${MAX_CHANGED_LINE.toLocaleString('en-US')} characters`);
    }
  });
}

/** A whole new library or build would use up the review, where a few such files can be read like any other. */
function leaveBulkUnread(listed: Listed[], origins: Origins): void {
  const bulks = new Map<string, { items: Listed[]; lines: number }>();
  for (const item of listed.filter(({ file }) => file.foreign && !file.skip)) {
    const pattern = origins.patternFor(item.file.path);
    const bulk = bulks.get(pattern) ?? { items: [], lines: 0 };
    bulk.items.push(item);
    bulk.lines += changedLines(item.file.hunks).added.length;
    bulks.set(pattern, bulk);
  }
  for (const [pattern, { items, lines }] of bulks) {
    if (lines <= MAX_FOREIGN_LINES) continue;
    for (const item of items) leaveUnread(item, 'looks generated or vendored, and is too much to review', pattern);
  }
}

/** Every file that differs between two snapshots. `trusted` supplies `.gitattributes`. */
export async function changedFiles(
  { base, head, trusted, leftOut = [] }: Record<'base' | 'head' | 'trusted', Snapshot> & { leftOut?: string[] },
  ignore: readonly string[],
): Promise<ChangedFile[]> {
  const [listed] = await Promise.all([list(base, head), trusted.entries()]);
  if (listed.length > MAX_CHANGED_FILES) {
    throw new RepositoryError(
      `The change has ${listed.length} files, and Assay reviews at most ${MAX_CHANGED_FILES}. Check the base, or split it.`,
    );
  }
  const origins = await originsIn(trusted, ignore, [
    ...new Set(listed.flatMap(({ file }) => [file.path, file.oldPath])),
  ]);
  for (const item of listed) {
    const { skip, unread } = origins.byName(item.file);
    if (unread) leaveUnread(item, unread);
    else if (skip) item.file.skip = skip;
  }
  const readable = listed.filter(({ file }) => !file.skip);
  for (let at = 0; at < readable.length; at += FILES_AT_ONCE) {
    await load(base.repo, readable.slice(at, at + FILES_AT_ONCE), origins);
  }
  leaveBulkUnread(listed, origins);
  return [...listed.map(({ file }) => file).filter(({ path }) => !leftOut.includes(path)), ...leftOut.map(notAdded)];
}
