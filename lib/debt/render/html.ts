import { evidenceView } from '../../report/html/finding-card.ts';
import { blockText, type Content, html, inlineText } from '../../report/html/markup.ts';
import { badge, boxedList, figures, page } from '../../report/html/page.ts';
import { visibleName } from '../../report/plain-text.ts';
import { dollars, shortCommit } from '../../report/wording.ts';
import type { DebtReport } from '../report.ts';
import { TREEMAP_STYLES, treemapView } from './treemap.ts';
import { age, closing, factsOf, headline, movement, notAnalysed, notesOn, reasonOf, todosTitle } from './wording.ts';

const MAX_ITEMS = 200;
const ROWS = 20;
const TONES = { high: 'red', medium: 'yellow', low: 'blue' } as const;

const STYLES = `${TREEMAP_STYLES}
.repository { color: var(--ink); font-size: 1.15em; }
.hot { display: grid; grid-template-columns: 1.6rem minmax(0, 1fr) minmax(0, 1.25fr); gap: .2rem 1rem; align-items: baseline; }
.hot > b { color: var(--grey); text-align: right; }
.hot .path { font-weight: 600; }
.hot ul { padding: 0; list-style: none; }
@media (max-width: 48rem) { .hot { grid-template-columns: 1.6rem minmax(0, 1fr); } .hot ul { grid-column: 2; } }
`;

interface Options {
  label?: string;
  repository?: string;
}

const where = (path: string, line?: number) =>
  html`<span class="path">${visibleName(path)}${!!line && `:${line}`}</span>`;

function opening(report: DebtReport, { label, repository }: Options): Content {
  const { coverage, modelRan, problems, items, todos } = report;
  const tone = problems.length > 0 ? 'red' : modelRan ? 'yellow' : 'grey';
  const ofModel: [string, Content][] = [
    ['Open items', items.length],
    ['Files analysed', `${coverage.analysed} of ${coverage.files}`],
    ['TODOs', todos.total],
    ['Cost', dollars(report.usage.costUsd)],
  ];
  const ofCode: typeof ofModel = [
    ['Source files', coverage.files],
    ['TODOs', todos.total],
    ['Oldest TODO', todos.total > 0 ? age(todos.oldest[0]?.since, report.date) : 'none'],
  ];
  return html`<div class="opening ${tone}">
      <p class="muted">Technical debt ${repository && html`of <b class="repository">${repository}</b>`} at <code>${shortCommit(report.commit)}</code>, ${report.date} ${label && badge(label, 'blue')}</p>
      <h1>${headline(report)}</h1>
      ${modelRan && html`<p>${movement(report)}</p>`}
    </div>
    ${problems.length > 0 && html`<div class="callout red"><ul>${problems.map((each) => html`<li>${each}</li>`)}</ul></div>`}
    ${figures(modelRan ? ofModel : ofCode)}`;
}

const itemCard = (item: DebtReport['items'][number], index: number) =>
  html`<article class="finding ${TONES[item.impact]}">
    <header><h3>${index + 1}. ${inlineText(item.title)}</h3>${where(item.path, item.line)}</header>
    <div class="muted">${notesOn(item).join(' · ')} · <code>${item.id}</code></div>
    ${blockText(item.body)}
    <p class="text"><b>Fix:</b> ${inlineText(item.fix)}</p>
    ${evidenceView(item)}
  </article>`;

function hotspotList({ hotspots }: DebtReport): Content {
  return boxedList([...hotspots.slice(0, ROWS).entries()], ([index, hotspot]) => {
    const functions = hotspot.functions?.map(
      (each) => html`<li><code>${each.name}</code> <span class="muted">line ${each.line}: ${factsOf(each)}</span></li>`,
    );
    return html`<div class="hot"><b>${index + 1}</b>
      <div>${where(hotspot.path)}<div class="muted">${reasonOf(hotspot)}</div></div><ul>${functions}</ul></div>`;
  });
}

/** The report as one page that needs no network. */
export function debtHtml(report: DebtReport, options: Options = {}): string {
  const { items, todos, date } = report;
  const named = ({ title, path }: DebtReport['resolved'][number]) => html`${inlineText(title)} ${where(path)}`;
  const todoList = boxedList(todos.oldest.slice(0, ROWS), ({ path, line, since, text }) => {
    return html`${badge(age(since, date))} ${where(path, line)}<div class="muted">${text}</div>`;
  });
  const outdated = boxedList(report.outdated, ({ name, wanted, latest, path }) => {
    return html`<b>${name}</b> ${wanted}, latest ${latest} ${where(path)}`;
  });
  const more =
    items.length > MAX_ITEMS && html`<p>The last ${items.length - MAX_ITEMS} are only in the JSON report.</p>`;
  const notes = boxedList([...notAnalysed(report, visibleName), ...report.notices], (note) => note);
  return page({
    title: `${options.repository ?? 'Assay'}: ${headline(report)}`,
    opening: opening(report, options),
    sections: [
      { id: 'items', title: 'Items', content: items.length > 0 && [items.slice(0, MAX_ITEMS).map(itemCard), more] },
      { id: 'resolved', title: 'Resolved', content: boxedList(report.resolved, named) },
      {
        id: 'hotspots',
        title: 'Hotspots',
        content: report.hotspots.length > 0 && [treemapView(report, ROWS), hotspotList(report)],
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
