import type { Evidence } from '../../findings/finding.ts';
import { clip, oneLine, visible, visibleName, withoutRunnerCommands } from '../plain-text.ts';
import { count, place, SOURCE_NOTES } from '../wording.ts';
import { wrap } from './wrap.ts';

const MAX_CODE_ROWS = 20;
const CODES = {
  bold: [1, 22],
  dim: [2, 22],
  red: [31, 39],
  green: [32, 39],
  yellow: [33, 39],
  cyan: [36, 39],
} as const;
export type Style = keyof typeof CODES;
type Paint = (style: Style, text: string) => string;

export interface TextOptions {
  color?: boolean;
  width?: number;
  /** Shown under the headline, such as "model answers are replayed". */
  label?: string;
  secrets?: readonly string[];
}

export interface Screen {
  paint: Paint;
  width: number;
}

/** Node 20's `styleText` is missing before 20.12, and later ones decide for themselves whether to colour. */
const painter =
  (color: boolean): Paint =>
  (style, text) =>
    color && text ? `\x1b[${CODES[style][0]}m${text}\x1b[${CODES[style][1]}m` : text;

export const screenOf = ({ color = false, width }: TextOptions): Screen => ({
  paint: painter(color),
  width: Math.min(Math.max(width || 100, 30), 120),
});

export const indented = (rows: string[], by = 2): string[] => rows.map((row) => row && ' '.repeat(by) + row);

/** Code is never wrapped: it would no longer be the code. */
export function codeRows(rows: string[], draw: (row: string) => string): string[] {
  const shown = rows.slice(0, MAX_CODE_ROWS).map((row) => draw(clip(visible(row).replaceAll('\t', '  '), 400)));
  return rows.length > shown.length ? [...shown, `… ${count(rows.length - shown.length, 'more line')}`] : shown;
}

/** Editors and terminals open `path:line`, but not a range. */
export const clickable = (path: string, line: number): string => place(visibleName(path), { first: line, last: line });

export function evidenceRows({ path, line, quote, source }: Evidence, { paint }: Screen): string[] {
  return [
    paint('dim', clickable(path, line) + (source ? ` (${SOURCE_NOTES[source]})` : '')),
    ...codeRows(quote.trimEnd().split(/\r?\n/), (row) => `${paint('dim', '│')} ${row}`),
  ];
}

export const listRows = ({ paint, width }: Screen, title: string, items: string[]): string[] =>
  items.length > 0 ? [paint('bold', title), ...items.flatMap((item) => wrap(`- ${oneLine(item)}`, width))] : [];

/** Blocks of rows with a blank line between them. */
export function joinBlocks(blocks: string[][]): string {
  const shown = blocks.filter((rows) => rows.length > 0).map((rows) => rows.join('\n'));
  return withoutRunnerCommands(`${shown.join('\n\n')}\n`);
}
