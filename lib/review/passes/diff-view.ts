import { type ChangedFile, MAX_CHANGED_LINE } from '../../repo/change/changed-files.ts';
import { type Row, rowsOf } from '../../repo/change/hunks.ts';
import { SYMLINK_MODE } from '../../repo/snapshot.ts';
import { numberedLine, tag } from './layout.ts';

const LEAST_FOLDED = 4;

export function textOf(file: ChangedFile, row: Row): string {
  const { before, after } = file.cells ?? file;
  return (row.mark === '-' ? before[row.oldLine - 1] : after[row.newLine - 1]) ?? '';
}

/** The outputs and the punctuation of a notebook are nothing to review. */
export const isShown = (file: ChangedFile, row: Row): boolean => !file.cells || textOf(file, row) !== '';

/** How many removed rows from `at` on are added again by the same edit, with only their indentation changed. */
function reindented(file: ChangedFile, rows: Row[], at: number): number {
  const text = (index: number, mark: string) => {
    const row = rows[index];
    return row?.mark === mark ? textOf(file, row) : undefined;
  };
  let start = at;
  while (rows[start]?.mark === '-') start++;
  for (; start > at && rows[start]?.mark === '+'; start++) {
    const shift = (text(start, '+')?.length ?? 0) - (text(at, '-')?.length ?? 0);
    let count = 0;
    for (; shift !== 0; count++) {
      const [old, now] = [text(at + count, '-'), text(start + count, '+')];
      if (old === undefined || old.trimStart() !== now?.trimStart() || (old && now.length - old.length !== shift))
        break;
    }
    if (count >= LEAST_FOLDED) return count;
  }
  return 0;
}

/** Rows as the model sees them, with a sign where lines are left out. */
export function showRows(file: ChangedFile, all: Row[], part?: string): string {
  const rows = all.filter((row) => isShown(file, row));
  const lines: string[] = [];
  let [expected, foldedUntil] = [1, 0];
  rows.forEach((row, index) => {
    if (row.newLine > expected && !file.cells) lines.push('     ⋮');
    expected = row.newLine + (row.mark === '-' ? 0 : 1);
    if (index < foldedUntil) return;
    const folded = reindented(file, rows, index);
    foldedUntil = index + folded;
    const [line, text] = [row.mark === '-' ? row.oldLine : row.newLine, textOf(file, row)];
    if (folded > 0) {
      lines.push(numberedLine(line, `${text} [and ${folded - 1} more lines, all only re-indented below]`, '-'));
    } else lines.push(numberedLine(line, text, row.mark, row.mark === '+' ? MAX_CHANGED_LINE : undefined));
  });
  if ((rows.at(-1)?.newLine ?? 0) < file.after.length && !file.cells) lines.push('     ⋮');
  const modeChanged = file.status !== 'added' && file.status !== 'deleted' && file.oldMode !== file.newMode;
  return tag('changed_file', lines, {
    path: file.path,
    status: file.status,
    from: file.oldPath === file.path ? undefined : file.oldPath,
    mode: modeChanged ? `${file.oldMode} to ${file.newMode}` : undefined,
    kind: file.newMode === SYMLINK_MODE ? 'symbolic link' : file.cells && 'the cells of a notebook',
    part,
  });
}

export const showDiff = (file: ChangedFile): string => showRows(file, file.hunks.flatMap(rowsOf));

/** One diff for each file that is not skipped. */
export const showDiffs = (files: ChangedFile[]): string[] => files.filter(({ skip }) => !skip).map(showDiff);
