import { count, dollars, namedFiles, shortCommit } from '../../report/wording.ts';
import type { Item } from '../item.ts';
import type { DebtReport, HotFunction, Hotspot } from '../report.ts';

export const TOP = 10;

export function headline({ items, modelRan, coverage, status }: DebtReport): string {
  const incomplete = status === 'partial' ? 'Incomplete: ' : '';
  if (!modelRan) return `${incomplete}Hotspots of ${count(coverage.files, 'source file')}. No model ran.`;
  if (coverage.analysed === 0 && items.length === 0) return `${incomplete}No file has been analysed.`;
  const found = items.length > 0 ? count(items.length, 'confirmed item') : 'No confirmed debt';
  return `${incomplete}${found} in the ${count(coverage.analysed, 'file')} analysed.`;
}

const newItems = ({ items }: DebtReport) => items.filter(({ state }) => state === 'new');

export function movement(report: DebtReport): string {
  const added = newItems(report).length;
  return `${added} new, ${report.resolved.length} resolved, ${report.items.length - added} still open.`;
}

export const notesOn = (item: Item & { state?: string }): string[] => [
  `${item.impact} impact`,
  `${item.effort} of work`,
  item.kind,
  ...(item.state === 'new' ? ['new'] : []),
  ...(item.stale ? ['its lines have changed since'] : []),
];

export const reasonOf = ({ reason, changes, complexity }: Hotspot): string =>
  reason ?? `${count(changes, 'recent change')}, complexity ${complexity}.`;

export function factsOf({ complexity, lines, changes }: HotFunction): string {
  const branches = `${complexity} ${complexity === 1 ? 'branch' : 'branches'} in ${count(lines, 'line')}`;
  return changes > 0 ? `${branches}, ${count(changes, 'recent change')}` : branches;
}

export function age(since: string | undefined, date: string): string {
  if (!since) return 'age unknown';
  const days = Math.max(0, Math.round((Date.parse(date) - Date.parse(since)) / 86_400_000));
  if (days < 60) return count(days, 'day');
  return days < 730 ? count(Math.floor(days / 30.4), 'month') : count(Math.floor(days / 365), 'year');
}

export const todosTitle = ({ todos: { total, dated } }: DebtReport): string =>
  `Oldest of ${count(total, 'TODO')}${dated < total ? ` (${dated} dated)` : ''}`;

export function closing({ coverage, modelRan, unverified, usage, commit }: DebtReport): string {
  const { files, analysed, notAnalysed } = coverage;
  const waiting = files - analysed - notAnalysed.length;
  const parts = [
    modelRan && `${analysed.toLocaleString('en-US')} of ${count(files, 'source file')} analysed`,
    modelRan && waiting > 0 && `${waiting.toLocaleString('en-US')} waiting for a later run`,
    unverified.length > 0 && `${count(unverified.length, 'item')} not verified`,
    `cost ${dollars(usage.costUsd)}`,
    `commit ${shortCommit(commit)}`,
  ];
  return parts.filter(Boolean).join(' · ');
}

/** A sentence for each reason, with some of its files. */
export function notAnalysed({ coverage }: DebtReport, draw: (path: string) => string, say = (text: string) => text) {
  return [...new Set(coverage.notAnalysed.map(({ reason }) => reason))].slice(0, TOP).map((reason) => {
    const paths = coverage.notAnalysed.filter((file) => file.reason === reason).map(({ path }) => path);
    return `Not analysed: ${namedFiles(paths, 5, draw)}. ${say(reason)}`;
  });
}
