import type { Repository } from '../repository.ts';

/** A stretch of a diff with three lines of context, as GitHub shows it. Lines count from 1. */
export interface Hunk {
  oldStart: number;
  oldCount: number;
  newStart: number;
  newCount: number;
  /** One character a row: ' ' unchanged, '-' removed, '+' added. */
  marks: string;
}

/** A row of a diff. `oldLine` and `newLine` are where it stands, or would stand, on each side. */
export interface Row {
  mark: ' ' | '-' | '+';
  oldLine: number;
  newLine: number;
}

export function rowsOf(hunk: Hunk): Row[] {
  // For an empty side git gives the line before.
  let oldLine = hunk.oldCount === 0 ? hunk.oldStart + 1 : hunk.oldStart;
  let newLine = hunk.newCount === 0 ? hunk.newStart + 1 : hunk.newStart;
  return [...hunk.marks].map((mark) => {
    if (mark === '-') return { mark, oldLine: oldLine++, newLine };
    if (mark === '+') return { mark, oldLine, newLine: newLine++ };
    return { mark: ' ', oldLine: oldLine++, newLine: newLine++ };
  });
}

/** The numbers of the added lines (in the new file) and the removed lines (in the old one). */
export function changedLines(hunks: Hunk[]): { added: number[]; removed: number[] } {
  const rows = hunks.flatMap(rowsOf);
  return {
    added: rows.filter((row) => row.mark === '+').map((row) => row.newLine),
    removed: rows.filter((row) => row.mark === '-').map((row) => row.oldLine),
  };
}

/** Two blob ids; a side that does not exist has none. */
export interface BlobPair {
  before: string | undefined;
  after: string | undefined;
}

/**
 * Git's hunks for each pair. The blobs go into two scratch trees under numbers for names, so that one git process
 * compares just these, and no file name or attribute has a say.
 */
export async function diffBlobs(repo: Repository, pairs: BlobPair[]): Promise<Hunk[][]> {
  if (pairs.length === 0) return [];
  const listing = (side: keyof BlobPair) =>
    pairs.map((pair, index) => (pair[side] ? `100644 blob ${pair[side]}\t${index}\n` : '')).join('');
  const trees = await repo.text(['mktree', '--batch'], { input: `${listing('before')}\n${listing('after')}\n` });
  const flags = ['-p', '-U3', '--text', '--no-renames', '--no-ext-diff', '--no-textconv', '--inter-hunk-context=0'];
  const patch = await repo.git(['-c', 'diff.suppressBlankEmpty=false', 'diff-tree', ...flags, ...trees.split('\n')]);

  const hunks = pairs.map((): Hunk[] => []);
  let file: Hunk[] | undefined;
  let hunk: Hunk | undefined;
  for (const row of patch.toString('latin1').split('\n')) {
    const header = row[0] === '@' && /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@/.exec(row);
    if (row.startsWith('diff --git ')) {
      file = hunks[Number(/\d+$/.exec(row)?.[0])];
      hunk = undefined;
    } else if (header) {
      const [oldStart, oldCount, newStart, newCount] = [1, 2, 3, 4].map((group) => Number(header[group] ?? 1));
      hunk = { oldStart, oldCount, newStart, newCount, marks: '' } as Hunk;
      file?.push(hunk);
    } else if (hunk && /^[ +-]/.test(row)) {
      hunk.marks += row[0];
    }
  }
  return hunks;
}
