import { stringify } from 'csv-stringify/sync';
import stringWidth from 'string-width';
import { pushTo } from '../../repo/push-to.ts';
import { oneLine } from '../../report/plain-text.ts';

export function groups<Item>(items: Item[], nameOf: (item: Item) => string): { name: string; members: Item[] }[] {
  const byName = new Map<string, Item[]>();
  for (const item of items) pushTo(byName, nameOf(item), item);
  return [...byName].map(([name, members]) => ({ name, members })).sort((a, b) => a.name.localeCompare(b.name));
}

/** The first column is set left, and the others right. */
export function textTable(rows: string[][]): string {
  const lines = rows.map((row) => row.map(oneLine));
  const widths = (lines[0] ?? []).map((_, column) => Math.max(...lines.map((line) => stringWidth(line[column] ?? ''))));
  const pad = (cell: string, column: number) => {
    const gap = ' '.repeat(Math.max(0, (widths[column] ?? 0) - stringWidth(cell)));
    return column === 0 ? cell + gap : gap + cell;
  };
  return lines.map((line) => line.map(pad).join('  ')).join('\n');
}

export function csvTable<Row>(columns: readonly (keyof Row)[], rows: Row[]): string {
  // A spreadsheet would run text that starts like a formula. A negative amount stays a number.
  const cast = { string: (text: string) => text.replace(/^[=+\-@\t\r]/, "'$&"), object: String };
  const records = [columns, ...rows.map((row) => columns.map((column) => row[column]))];
  return stringify(records, { cast, eof: false, quoted_match: /\r/ });
}
