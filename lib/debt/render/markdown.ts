import { digest } from '../../findings/digest.ts';
import { marker, readMarker } from '../../report/comments/markers.ts';
import { evidenceUrl, type Links, link } from '../../report/links.ts';
import { codeSpan, fold, paragraphs, phrase } from '../../report/markdown/escaping.ts';
import { evidenceFold } from '../../report/markdown/finding.ts';
import { byteLength } from '../../report/plain-text.ts';
import { place } from '../../report/wording.ts';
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

export const ISSUE_PURPOSE = 'debt';
/** GitHub takes 65,536 characters. */
const MAX_BYTES = 60_000;
const TICK = /^- \[([ xX])\] <!-- debt:([0-9a-f]{10}) -->/gm;

interface Options {
  label?: string;
  /** For the issue, which has permalinks and a box to tick by each item. */
  issue?: { repoUrl: string; ticks: Record<string, boolean> };
}

/** Which items have a tick. No outside text can pass for such a row, because none is ever put at the start of a line. */
export const ticksIn = (body: string): Record<string, boolean> =>
  Object.fromEntries([...body.matchAll(TICK)].map(([, mark, id]) => [id, mark !== ' ']));

/** All but the day, the cost and the comparison with the last report. */
function substanceOf({ commit, items, dismissed, coverage, problems, todos, outdated, followUps }: DebtReport): string {
  const ids = [items, dismissed].map((list) => list.map(({ id }) => id));
  return digest(commit, ids, coverage, problems, todos.dated, outdated, followUps);
}

/** Whether the issue already says all that the report does, and so can be left alone. */
export const isShown = (report: DebtReport, body: string): boolean =>
  readMarker(body, ISSUE_PURPOSE) === substanceOf(report);

function trendChart({ trend }: DebtReport): string {
  const most = Math.max(1, ...trend.map(({ open }) => open));
  const rows = [
    'xychart-beta',
    '  title "Open items"',
    `  x-axis [${trend.map(({ date }) => `"${date.slice(5)}"`).join(', ')}]`,
    `  y-axis 0 --> ${most}`,
    `  bar [${trend.map(({ open }) => open).join(', ')}]`,
  ];
  return trend.length > 0 ? ['```mermaid', ...rows, '```'].join('\n') : '';
}

function draw(report: DebtReport, { label, issue }: Options, most: number, withEvidence: boolean): string {
  const linksAt = (head: string): Links | undefined => issue && { repoUrl: issue.repoUrl, base: head, head };
  const where = (path: string, line = 0, commit = report.commit) =>
    link(codeSpan(place(path, { first: line, last: line })), evidenceUrl({ path, line, quote: '' }, linksAt(commit)));
  const box = (id: string, ticked: boolean) =>
    issue ? `[${(issue.ticks[id] ?? ticked) ? 'x' : ' '}] <!-- debt:${id} -->` : `\`${id}\` `;
  const list = <T>(title: string, all: T[], row: (each: T) => string, shown = most) => {
    const rows = all.slice(0, shown).map((each) => `- ${row(each)}`);
    return fold(title, [...rows, ...(all.length > shown ? [`- ${all.length - shown} more`] : [])].join('\n'));
  };

  const top = report.items.slice(0, TOP).map((item, index) => {
    const details = paragraphs(
      `${where(item.path, item.line, item.commit)} · ${notesOn(item).join(' · ')}`,
      `${phrase(item.body, 800)} **Fix:** ${phrase(item.fix, 400)}`,
      withEvidence && evidenceFold(item.evidence, linksAt(item.commit)),
    );
    const title = `- ${box(item.id, false)} **${index + 1}. ${phrase(item.title, 200) || 'Untitled'}**`;
    return paragraphs(title, details.replace(/^(?=.)/gm, '  '));
  });
  const rest = report.items.slice(TOP);
  const { resolved, dismissed, outdated, followUps } = report;
  return paragraphs(
    issue && marker(ISSUE_PURPOSE, substanceOf(report)),
    `## ${headline(report)}`,
    label && `Note: ${phrase(label)}`,
    report.problems
      .slice(0, 5)
      .map((problem) => `> ⚠️ ${phrase(problem)}`)
      .join('\n>\n'),
    report.modelRan && movement(report),
    ...top,
    list(`Also open (${rest.length})`, rest, ({ id, title, path, line, commit }) => {
      return `${box(id, false)} ${phrase(title, 200)} · ${where(path, line, commit)}`;
    }),
    list(`Resolved (${resolved.length})`, resolved, ({ title, path }) => `${codeSpan(path)}: ${phrase(title, 200)}`),
    trendChart(report),
    list('Hotspots', report.hotspots.slice(0, TOP), (hotspot) => {
      const functions = (hotspot.functions ?? []).map((each) => {
        const url = evidenceUrl({ path: hotspot.path, line: each.line, quote: '' }, linksAt(report.commit));
        return `\n  - ${link(codeSpan(each.name, 100), url)}: ${factsOf(each)}`;
      });
      return `${where(hotspot.path)}: ${phrase(reasonOf(hotspot))}${functions.join('')}`;
    }),
    list(todosTitle(report), report.todos.oldest.slice(0, TOP), ({ path, line, since, text }) => {
      return `${age(since, report.date)}, ${where(path, line)}: ${phrase(text, 200)}`;
    }),
    list(`A major version behind (${outdated.length})`, outdated, ({ name, wanted, latest, path }) => {
      return `${codeSpan(`${name} ${wanted}`)}, latest ${codeSpan(latest, 60)}, in ${where(path)}`;
    }),
    // In a code span, because a reference would add an event to each of those pull requests.
    list(`Left by merged pull requests (${followUps.length})`, followUps, ({ pull, title }) => {
      return `${codeSpan(`#${pull}`)} ${phrase(title, 200)}`;
    }),
    list(`Dismissed (${dismissed.length})`, dismissed, ({ id, title }) => `${box(id, true)} ${phrase(title, 200)}`),
    list(
      'Notes',
      [...notAnalysed(report, codeSpan, phrase), ...report.notices.map((notice) => phrase(notice))],
      String,
    ),
    `<sub>${closing(report)} · ${report.date}</sub>`,
    issue &&
      '<sub>Tick an item to dismiss it for good. Mended items leave by themselves. Close this issue to pause the reports.</sub>',
  );
}

export function debtMarkdown(report: DebtReport, options: Options = {}): string {
  const full = draw(report, options, 30, true);
  if (!options.issue || byteLength(full) <= MAX_BYTES) return full;
  const shorter = draw(report, options, TOP, false);
  return byteLength(shorter) <= MAX_BYTES ? shorter : draw(report, options, 0, false);
}
