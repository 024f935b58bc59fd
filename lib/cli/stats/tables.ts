import { oneLine } from '../../report/plain-text.ts';

export function groups<Item>(items: Item[], nameOf: (item: Item) => string): { name: string; members: Item[] }[] {
  const byName = new Map<string, Item[]>();
  for (const item of items) {
    const members = byName.get(nameOf(item)) ?? [];
    members.push(item);
    byName.set(nameOf(item), members);
  }
  return [...byName].map(([name, members]) => ({ name, members })).sort((a, b) => a.name.localeCompare(b.name));
}

/** The first column is set left, and the others right. */
export function textTable(rows: string[][]): string {
  const lines = rows.map((row) => row.map(oneLine));
  const widths = (lines[0] ?? []).map((_, column) => Math.max(...lines.map((line) => line[column]?.length ?? 0)));
  const pad = (cell: string, column: number) => cell[column === 0 ? 'padEnd' : 'padStart'](widths[column] ?? 0);
  return lines.map((line) => line.map(pad).join('  ')).join('\n');
}

function csvCell(value: unknown): string {
  // A spreadsheet would run text that starts like a formula.
  const text = typeof value === 'string' ? value.replace(/^[=+\-@\t\r]/, "'$&") : String(value ?? '');
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvTable<Row>(columns: readonly (keyof Row)[], rows: Row[]): string {
  return [columns, ...rows.map((row) => columns.map((column) => row[column]))]
    .map((cells) => cells.map(csvCell).join())
    .join('\n');
}
