import { digest } from '../../findings/digest.ts';
import type { ChangedFile } from '../../repo/changed-files.ts';
import { type Row, rowsOf } from '../../repo/hunks.ts';
import { SYMLINK_MODE } from '../../repo/snapshot.ts';
import { numberedLine, tag } from './layout.ts';

export const textOf = (file: ChangedFile, row: Row): string =>
  (row.mark === '-' ? file.before[row.oldLine - 1] : file.after[row.newLine - 1]) ?? '';

/** Rows as the model sees them, with a sign where lines are left out. */
export function showRows(file: ChangedFile, rows: Row[], part?: string): string {
  const lines = rows.flatMap((row, index) => {
    const previous = rows[index - 1];
    const expected = previous ? previous.newLine + (previous.mark === '-' ? 0 : 1) : 1;
    const text = row.mark + numberedLine(row.mark === '-' ? row.oldLine : row.newLine, textOf(file, row));
    return row.newLine > expected ? ['     ⋮', text] : [text];
  });
  if ((rows.at(-1)?.newLine ?? 0) < file.after.length) lines.push('     ⋮');
  const modeChanged = file.status !== 'added' && file.status !== 'deleted' && file.oldMode !== file.newMode;
  return tag('changed_file', lines, {
    path: file.path,
    status: file.status,
    from: file.oldPath === file.path ? undefined : file.oldPath,
    mode: modeChanged ? `${file.oldMode} to ${file.newMode}` : undefined,
    kind: file.newMode === SYMLINK_MODE ? 'symbolic link' : undefined,
    part,
  });
}

export const showDiff = (file: ChangedFile): string => showRows(file, file.hunks.flatMap(rowsOf));

/** Names what some rows say, wherever in the file they stand. */
export const digestRows = (file: ChangedFile, rows: Row[]): string =>
  digest(rows.map((row) => row.mark + textOf(file, row)));
