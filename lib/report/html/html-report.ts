import type { Report } from '../../findings/report.ts';
import { isPreExisting, standing } from '../../findings/standing.ts';
import type { ChangedFile } from '../../repo/change/changed-files.ts';
import { redactAll } from '../../secrets/redact.ts';
import { headline, isIncomplete, toneOf, unreviewedWarning } from '../outcome.ts';
import { visibleName } from '../plain-text.ts';
import { coverage, dollars, duration, namedFiles, notReviewed, REQUIREMENT_STATUSES, shortCommit } from '../wording.ts';
import { diffView } from './diff.ts';
import { FILTER_SCRIPT, FILTER_STATUS, filters } from './filters.ts';
import { type Card, findingCard, indexEntry } from './finding-card.ts';
import { blockText, type Content, html, inlineText } from './markup.ts';
import { badge, boxedList, figures, page } from './page.ts';
import { REVIEW_STYLES } from './review-styles.ts';
import { timeline } from './timeline.ts';

interface HtmlOptions {
  /** Shown above the headline, such as "model answers are replayed". */
  label?: string;
  secrets?: readonly string[];
}

const MAX_FINDINGS = 1000;
const MAX_PATHS = 100;
const REQUIREMENT_TONES = { met: 'green', 'not-met': 'red', unclear: 'yellow' } as const;

const pathOf = (path: string) => html`<span class="path">${visibleName(path)}</span>`;

function opening(report: Report, label: string | undefined): Content {
  const subject = report.head ? html`Commit <code>${shortCommit(report.head)}</code>` : 'The working tree';
  const against = report.base && html`, compared with <code>${shortCommit(report.base)}</code>`;
  const problems = report.problems.slice(0, 50).map((problem) => html`<li>${inlineText(problem)}</li>`);
  const reviewed = report.files.filter(({ status }) => status === 'reviewed').length;
  return html`<div class="opening ${toneOf(report)}">
      <p class="muted">${subject}${against} ${label && badge(label, 'blue')}</p>
      <h1>${headline(report)}</h1>
      ${blockText(report.summary)}
    </div>
    ${isIncomplete(report) && html`<div class="callout red"><b>${unreviewedWarning(report)}</b><ul>${problems}</ul></div>`}
    ${figures([
      ['Confirmed', standing(report, 'post').length],
      ['Needs a human', standing(report, 'human').length],
      ['Files reviewed', `${reviewed} of ${report.files.length}`],
      ['Cost', dollars(report.usage.costUsd)],
      ['Time', duration(report.durationMs)],
    ])}`;
}

function index(cards: Card[], total: number): Content {
  const more = total > cards.length && html`<p>The last ${total - cards.length} are only in the JSON report.</p>`;
  const form = filters(cards.map(({ finding }) => finding));
  return total > 0 && html`${form}<ul class="box rows index">${cards.map(indexEntry)}</ul>${FILTER_STATUS}${more}`;
}

function preExisting(all: Card[]): Content {
  const cards = all.filter(({ finding }) => isPreExisting(finding)).slice(0, MAX_FINDINGS);
  const note = html`<p class="muted">The change did not cause these, and they fail no gate.</p>`;
  return cards.length > 0 && [note, cards.map(findingCard)];
}

const requirements = (report: Report): Content =>
  boxedList(report.requirements, ({ status, requirement, ticket, note }) => [
    badge(REQUIREMENT_STATUSES[status], REQUIREMENT_TONES[status]),
    html` ${inlineText(requirement)} <div class="muted">${inlineText(ticket)}${note && [': ', inlineText(note)]}</div>`,
  ]);

const followUps = (report: Report): Content =>
  boxedList(report.followUps, ({ title, path, body }) => [
    html`<b>${inlineText(title)}</b> ${path && pathOf(path)}`,
    blockText(body),
  ]);

const related = (report: Report): Content =>
  boxedList(report.related, ({ path, reason }) => html`${pathOf(path)}<div class="muted">${inlineText(reason)}</div>`);

const coverageView = (report: Report): Content => [
  html`<p>${coverage(report)}.</p>`,
  boxedList(notReviewed(report), ({ failed, reason, paths }) => [
    failed ? badge('Failed', 'red') : badge('Skipped'),
    html` ${inlineText(reason)}<div class="path">${namedFiles(paths, MAX_PATHS, visibleName)}</div>`,
  ]),
  boxedList(report.notices, (notice) => inlineText(notice)),
];

/** The review as one page that needs no network. */
export function htmlReport(unredacted: Report, files: ChangedFile[], { label, secrets }: HtmlOptions = {}): string {
  const report = redactAll(unredacted, secrets);
  const all = report.findings.map((finding, at) => ({ id: `finding-${at + 1}`, finding }));
  const own = all.filter(({ finding }) => !isPreExisting(finding));
  const cards = own.slice(0, MAX_FINDINGS);
  return page({
    title: `Assay: ${headline(report)}`,
    opening: opening(report, label),
    sections: [
      { id: 'findings', title: 'Findings', content: index(cards, own.length) },
      { id: 'diff', title: 'Diff', content: diffView(files, cards, secrets) },
      { id: 'pre-existing', title: 'There before this change', content: preExisting(all) },
      { id: 'requirements', title: 'Requirements', content: requirements(report) },
      { id: 'follow-ups', title: 'Follow-ups', content: followUps(report) },
      { id: 'related', title: 'Related files', content: related(report) },
      { id: 'coverage', title: 'Coverage', content: coverageView(report) },
      { id: 'passes', title: 'Passes', content: timeline(report) },
    ],
    styles: REVIEW_STYLES,
    script: FILTER_SCRIPT,
  });
}
