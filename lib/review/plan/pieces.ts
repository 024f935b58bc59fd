import { type ChangedFile, MAX_CHANGED_LINE } from '../../repo/change/changed-files.ts';
import { changedLines, type Row, rowsOf } from '../../repo/change/hunks.ts';
import { isTest } from '../../repo/paths/file-kinds.ts';
import { pushTo } from '../../repo/push-to.ts';
import type { LineRange } from '../../repo/syntax/parse.ts';
import { isShown, showRows, textOf } from '../passes/diff-view.ts';

const MAX_ROWS = 600;
const MAX_CHARACTERS = 40_000;
const WHOLE_FILE_LINES = 120;
const NEAR_LINES = 6;
const ENCLOSING_LINES = 40;

/** A changed file, or a part of a huge one: the least that is reviewed. */
export interface Piece {
  file: ChangedFile;
  /** Such as "2 of 5", for a file that was split. */
  part: string | undefined;
  /** Its rows of the diff. */
  rows: Row[];
  changedLines: number;
  /** The diff within its enclosing code, for the model. */
  view: string;
}

/** A short file, or one that its diff all but covers, is shown whole, and need not be parsed. */
export const isShownWhole = ({ after, hunks }: ChangedFile): boolean =>
  after.length <= WHOLE_FILE_LINES ||
  after.length - hunks.flatMap(rowsOf).filter(({ mark }) => mark !== '-').length <= WHOLE_FILE_LINES / 2;

const weightOf = (file: ChangedFile, row: Row) => Math.min(textOf(file, row).length, MAX_CHANGED_LINE);

export const changedText = ({ file, rows }: Piece, marks = '+-'): string[] =>
  rows.filter((row) => marks.includes(row.mark)).map((row) => textOf(file, row));

/** A piece is in the group of each of its keys. */
export function groupBy<Key>(pieces: Piece[], keysOf: (piece: Piece) => Key[]): Map<Key, Piece[]> {
  const groups = new Map<Key, Piece[]>();
  for (const piece of pieces) {
    for (const key of new Set(keysOf(piece))) pushTo(groups, key, piece);
  }
  return groups;
}

/** Whole hunks while they fit. Only a hunk that is too long alone is divided. */
function splitRows(file: ChangedFile): Row[][] {
  const parts: Row[][] = [];
  let current: Row[] = [];
  let characters = 0;
  const makeRoom = (rows: number, weight: number) => {
    if (current.length + rows <= MAX_ROWS && characters + weight <= MAX_CHARACTERS) return;
    parts.push(current);
    [current, characters] = [[], 0];
  };
  for (const hunk of file.hunks) {
    const rows = rowsOf(hunk).filter((row) => isShown(file, row));
    makeRoom(
      rows.length,
      rows.reduce((sum, row) => sum + weightOf(file, row), 0),
    );
    for (const row of rows) {
      makeRoom(1, weightOf(file, row));
      current.push(row);
      characters += weightOf(file, row);
    }
  }
  return [...parts, current].filter((rows) => rows.some((row) => row.mark !== ' '));
}

/** The head's lines that help to read these rows: all of a short file, or else the enclosing functions. */
function rangesAround(file: ChangedFile, rows: Row[], enclosing: LineRange[]): LineRange[] {
  // A test stands by itself, and its enclosing function is often the whole suite.
  const alone = isTest(file.path);
  if ((!alone && isShownWhole(file)) || file.cells) return [{ start: 1, end: file.after.length }];
  return rows.flatMap(({ mark, newLine }) => {
    if (mark === ' ') return [];
    const near = { start: newLine - NEAR_LINES, end: newLine + NEAR_LINES };
    const range = enclosing.find(({ start, end }) => start <= newLine && newLine <= end);
    if (!range || alone) return near;
    const heading = { start: range.start, end: range.start };
    const start = Math.max(range.start, newLine - ENCLOSING_LINES);
    return [near, heading, { start, end: Math.min(range.end, newLine + ENCLOSING_LINES) }];
  });
}

/** Rows of a diff among the unchanged lines of the head that lie in `ranges`. */
export function withContext(file: ChangedFile, rows: Row[], ranges: LineRange[]): Row[] {
  const around = new Set<number>();
  for (const { start, end } of ranges)
    for (let line = Math.max(1, start); line <= Math.min(end, file.after.length); line++) around.add(line);
  for (const row of rows) if (row.mark === ' ') around.delete(row.newLine);
  // A line that another part adds must not pass for an old one here.
  for (const line of changedLines(file.hunks).added) around.delete(line);
  const context = [...around].map((newLine): Row => ({ mark: ' ', oldLine: 0, newLine }));
  // Scattered edits in a long file could bring most of it along.
  const affordable = context.reduce((sum, row) => sum + weightOf(file, row), 0) <= MAX_CHARACTERS;
  return [...rows, ...(affordable ? context : [])].sort((a, b) => a.newLine - b.newLine);
}

export function piecesOf(file: ChangedFile, enclosing: LineRange[]): Piece[] {
  const parts = splitRows(file);
  return parts.map((rows, index) => {
    const part = parts.length > 1 ? `${index + 1} of ${parts.length}` : undefined;
    const shown = withContext(file, rows, rangesAround(file, rows, enclosing));
    return {
      file,
      part,
      rows,
      changedLines: rows.filter((row) => row.mark !== ' ').length,
      view: showRows(file, shown, part),
    };
  });
}
