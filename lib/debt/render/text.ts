import { oneLine, visibleName } from '../../report/plain-text.ts';
import {
  evidenceRows,
  indented,
  joinBlocks,
  listRows,
  type Screen,
  screenOf,
  type TextOptions,
} from '../../report/terminal/screen.ts';
import { wrap } from '../../report/terminal/wrap.ts';
import type { DebtReport } from '../report.ts';
import {
  age,
  closing,
  factsOf,
  headline,
  movement,
  notAnalysed,
  notesOn,
  reasonOf,
  TOP,
  todosTitle,
} from './wording.ts';

function itemRows(item: DebtReport['items'][number], rank: number, screen: Screen): string[] {
  const { paint, width } = screen;
  return [
    ...wrap(`${rank}. ${oneLine(item.title)}`, width).map((row) => paint('bold', row)),
    ...indented([
      paint('dim', [...notesOn(item), item.id].join(' · ')),
      ...wrap(`${item.body}\nFix: ${item.fix}`, width - 2),
      ...item.evidence.flatMap((evidence) => evidenceRows(evidence, screen)),
    ]),
  ];
}

function hotspotRows({ hotspots }: DebtReport, { paint, width }: Screen): string[] {
  const rows = hotspots.slice(0, TOP).flatMap((hotspot, index) => {
    const functions = (hotspot.functions ?? []).flatMap((each) =>
      wrap(`- ${oneLine(each.name)} (line ${each.line}): ${factsOf(each)}`, width - 2),
    );
    const reason = wrap(reasonOf(hotspot), width - 2).map((row) => paint('dim', row));
    return [`${index + 1}. ${visibleName(hotspot.path)}`, ...indented([...reason, ...functions])];
  });
  return rows.length > 0 ? [paint('bold', 'Hotspots'), ...rows] : [];
}

export function debtText(report: DebtReport, options: TextOptions = {}): string {
  const screen = screenOf(options);
  const { paint, width } = screen;
  const list = <T>(title: string, all: T[], draw: (each: T) => string) =>
    listRows(screen, title, [
      ...all.slice(0, TOP).map(draw),
      ...(all.length > TOP ? [`${all.length - TOP} more`] : []),
    ]);
  return joinBlocks([
    [
      paint('bold', headline(report)),
      ...(report.modelRan ? [movement(report)] : []),
      ...(options.label ? [paint('dim', `Note: ${oneLine(options.label)}`)] : []),
      ...report.problems.flatMap((problem) => wrap(`- ${oneLine(problem)}`, width).map((row) => paint('red', row))),
    ],
    ...report.items.slice(0, TOP).map((item, index) => itemRows(item, index + 1, screen)),
    list('Also open', report.items.slice(TOP), ({ path, line, title }) => `${path}:${line} ${title}`),
    list('Resolved', report.resolved, ({ path, title }) => `${path}: ${title}`),
    hotspotRows(report, screen),
    list(todosTitle(report), report.todos.oldest.slice(0, TOP), ({ path, line, since, text }) => {
      return `${age(since, report.date)}: ${path}:${line} ${text}`;
    }),
    list('A major version behind', report.outdated, ({ name, wanted, latest, path }) => {
      return `${name} ${wanted}, latest ${latest} (${path})`;
    }),
    list('Left by merged pull requests', report.followUps, ({ pull, title }) => `#${pull} ${title}`),
    listRows(screen, 'Notes', [...notAnalysed(report, visibleName), ...report.notices]),
    wrap(closing(report), width).map((row) => paint('dim', row)),
  ]);
}
