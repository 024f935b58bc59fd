import { evidenceView } from '../../report/html/finding-card.ts';
import { blockText, type Content, html, inlineText } from '../../report/html/markup.ts';
import { badge, boxedList, figures, page } from '../../report/html/page.ts';
import { visibleName } from '../../report/plain-text.ts';
import { dollars, shortCommit } from '../../report/wording.ts';
import type { DebtReport } from '../report.ts';
import { TREEMAP_STYLES, treemapView } from './treemap.ts';
import { age, closing, headline, movement, notAnalysed, notesOn, todosTitle } from './wording.ts';

const MAX_ITEMS = 200;
const TABLE_ROWS = 20;
const TONES = { high: 'red', medium: 'yellow', low: 'blue' } as const;

const STYLES = `${TREEMAP_STYLES}
#items .finding { margin-inline: 0; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .35rem .9rem; border-top: 1px solid var(--line); text-align: right; white-space: nowrap; }
th { border: 0; color: var(--grey); font-size: .8rem; font-weight: 400; }
th:first-child, td:first-child { width: 100%; min-width: 14rem; text-align: left; white-space: normal; }
.box:has(table) { overflow-x: auto; }
`;

const where = (path: string, line?: number) =>
  html`<span class="path">${visibleName(path)}${!!line && `:${line}`}</span>`;

function opening(report: DebtReport, label: string | undefined): Content {
  const { coverage, modelRan, problems, items } = report;
  const tone = problems.length > 0 ? 'red' : modelRan ? 'yellow' : 'grey';
  const ofModel: [string, Content][] = [
    ['Open items', items.length],
    ['Files analysed', `${coverage.analysed} of ${coverage.files}`],
  ];
  return html`<div class="opening ${tone}">
      <p class="muted">Technical debt at <code>${shortCommit(report.commit)}</code>, ${report.date} ${label && badge(label, 'blue')}</p>
      <h1>${headline(report)}</h1>
      ${modelRan && html`<p>${movement(report)}</p>`}
    </div>
    ${problems.length > 0 && html`<div class="callout red"><ul>${problems.map((each) => html`<li>${each}</li>`)}</ul></div>`}
    ${figures([...(modelRan ? ofModel : []), ['TODOs', report.todos.total], ['Cost', dollars(report.usage.costUsd)]])}`;
}

const itemCard = (item: DebtReport['items'][number], index: number) =>
  html`<article class="finding ${TONES[item.impact]}">
    <header><h3>${index + 1}. ${inlineText(item.title)}</h3>${where(item.path, item.line)}</header>
    <div class="muted">${notesOn(item).join(' · ')} · <code>${item.id}</code></div>
    ${blockText(item.body)}
    <p class="text"><b>Fix:</b> ${inlineText(item.fix)}</p>
    ${evidenceView(item)}
  </article>`;

function hotspotTable({ hotspots }: DebtReport): Content {
  const heads = ['File', 'Recent changes', 'Complexity', 'Dependants', 'Lines'].map((name) => html`<th>${name}</th>`);
  const rows = hotspots.slice(0, TABLE_ROWS).map(({ path, changes, complexity, dependants, lines }) => {
    return html`<tr>${[where(path), changes, complexity, dependants, lines].map((cell) => html`<td>${cell}</td>`)}</tr>`;
  });
  return html`<div class="box" tabindex="0"><table><tr>${heads}</tr>${rows}</table></div>`;
}

/** The report as one page that needs no network. */
export function debtHtml(report: DebtReport, { label }: { label?: string } = {}): string {
  const { items, todos, date } = report;
  const named = ({ title, path }: DebtReport['resolved'][number]) => html`${inlineText(title)} ${where(path)}`;
  const todoList = boxedList(todos.oldest.slice(0, TABLE_ROWS), ({ path, line, since, text }) => {
    return html`${badge(age(since, date))} ${where(path, line)}<div class="muted">${text}</div>`;
  });
  const outdated = boxedList(report.outdated, ({ name, wanted, latest, path }) => {
    return html`<b>${name}</b> ${wanted}, latest ${latest} ${where(path)}`;
  });
  const notes = boxedList([...notAnalysed(report, visibleName), ...report.notices], (note) => note);
  return page({
    title: `Assay: ${headline(report)}`,
    opening: opening(report, label),
    sections: [
      { id: 'items', title: 'Items', content: items.length > 0 && items.slice(0, MAX_ITEMS).map(itemCard) },
      { id: 'resolved', title: 'Resolved', content: boxedList(report.resolved, named) },
      {
        id: 'hotspots',
        title: 'Hotspots',
        content: report.hotspots.length > 0 && [treemapView(report), hotspotTable(report)],
      },
      {
        id: 'todos',
        title: 'TODOs',
        content: todoList && [html`<p class="muted">${todosTitle(report)}</p>`, todoList],
      },
      { id: 'dependencies', title: 'A major version behind', content: outdated },
      { id: 'dismissed', title: 'Dismissed', content: boxedList(report.dismissed, named) },
      { id: 'coverage', title: 'Coverage', content: [html`<p>${closing(report)}</p>`, notes] },
    ],
    styles: STYLES,
  });
}
