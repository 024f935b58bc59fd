import { linguistAttributes } from './attributes.ts';
import { type Blob, MAX_FILE_BYTES, readBlobs } from './blobs.ts';
import { skipByContent, skipByName } from './file-kinds.ts';
import { globMatcher } from './globs.ts';
import { type BlobPair, diffBlobs, type Hunk } from './hunks.ts';
import { type Repository, RepositoryError } from './repository.ts';
import { type Snapshot, SUBMODULE_MODE } from './snapshot.ts';
import { splitFields } from './text.ts';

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
  before: string[];
  after: string[];
  hunks: Hunk[];
  /** Git takes one side for binary, as it does UTF-16, so GitHub shows no diff to comment on. */
  opaque?: boolean;
}

type Listed = { file: ChangedFile; pair: BlobPair };

const STATUSES: Record<string, ChangedFile['status']> = { A: 'added', D: 'deleted', R: 'renamed' };
const UNREADABLE = {
  binary: 'binary',
  'too-large': `larger than ${MAX_FILE_BYTES / 1024 / 1024} MiB`,
  unavailable: 'its content is missing from this clone',
};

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
      file: { path, oldPath, status, oldMode, newMode, before: [], after: [], hunks: [] },
      pair: { before: existing(before), after: existing(after) },
    });
  }
  return listed;
}

const unreadFile = (path: string): ChangedFile => ({
  path,
  oldPath: path,
  status: 'modified',
  oldMode: '',
  newMode: '',
  skip: '"git add" fails on it',
  before: [],
  after: [],
  hunks: [],
});

function skipByEntry({ file, pair }: Listed): string | undefined {
  if (file.oldMode === SUBMODULE_MODE || file.newMode === SUBMODULE_MODE) return 'submodule';
  if (pair.before !== pair.after) return undefined;
  return file.status === 'renamed' ? 'renamed with no edits' : `only its mode changed, to ${file.newMode}`;
}

/** Git cannot compare UTF-16, so such a file is compared as a UTF-8 copy. */
async function comparable(repo: Repository, oid: string | undefined, blob: Blob | undefined) {
  if (blob?.kind !== 'text') return undefined;
  return blob.wide ? repo.text(['hash-object', '-w', '--stdin'], { input: blob.text }) : oid;
}

async function load(repo: Repository, batch: Listed[], handWritten: (path: string) => boolean): Promise<void> {
  const blobs = await readBlobs(
    repo,
    batch.flatMap(({ pair }) => [pair.before ?? [], pair.after ?? []].flat()),
  );
  const compared: Listed[] = [];
  for (const { file, pair } of batch) {
    const [before, after] = [blobs.get(pair.before ?? ''), blobs.get(pair.after ?? '')];
    const current = after ?? before;
    if (current?.kind !== 'text') {
      file.skip = UNREADABLE[current?.kind ?? 'unavailable'];
      continue;
    }
    // Both sides must look generated, or adding a header would hide an edit from the review.
    const texts = [before, after].filter((blob) => blob?.kind === 'text');
    const reasons = texts.map((blob) => skipByContent(file.path, blob.lines));
    if (reasons.every(Boolean) && !handWritten(file.path)) {
      file.skip = reasons[0];
      continue;
    }
    file.before = before?.kind === 'text' ? before.lines : [];
    file.after = after?.kind === 'text' ? after.lines : [];
    if (texts.some((blob) => blob.wide) || (before && before.kind !== 'text')) file.opaque = true;
    const sides = {
      before: await comparable(repo, pair.before, before),
      after: await comparable(repo, pair.after, after),
    };
    compared.push({ file, pair: sides });
  }
  const hunks = await diffBlobs(
    repo,
    compared.map(({ pair }) => pair),
  );
  compared.forEach(({ file }, index) => {
    file.hunks = hunks[index] ?? [];
    if (file.hunks.length === 0) file.skip = file.after.length === 0 ? 'empty' : 'only its encoding changed';
  });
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
  const attributes = await linguistAttributes(
    trusted,
    listed.map(({ file }) => file.path),
  );
  const ignored = globMatcher(ignore);
  for (const item of listed) {
    const { path } = item.file;
    const skip = ignored(path)
      ? 'ignored by configuration'
      : (skipByName(path, attributes.get(path)) ?? skipByEntry(item));
    if (skip) item.file.skip = skip;
  }
  const readable = listed.filter(({ file }) => !file.skip);
  for (let at = 0; at < readable.length; at += FILES_AT_ONCE) {
    await load(base.repo, readable.slice(at, at + FILES_AT_ONCE), (path) => attributes.get(path)?.generated === false);
  }
  const unread = new Set(leftOut);
  return [...listed.map(({ file }) => file).filter(({ path }) => !unread.has(path)), ...leftOut.map(unreadFile)];
}
