import type { Finding } from '../../findings/finding.ts';
import type { Report } from '../../findings/report.ts';
import { isPreExisting, stands } from '../../findings/standing.ts';
import { type Links, link, linksFor } from '../links.ts';
import { headline, isIncomplete, unreviewedWarning } from '../outcome.ts';
import {
  count,
  coverage,
  dollars,
  duration,
  namedFiles,
  notReviewed,
  REQUIREMENT_STATUSES,
  shortCommit,
} from '../wording.ts';
import { kept, type Section } from './assemble.ts';
import { codeSpan, FOLD_END, foldStart, phrase, prose } from './escaping.ts';
import { fullForms, lineForms } from './finding.ts';
import { walkthroughSection } from './walkthrough.ts';

export interface MarkdownOptions {
  /** Such as `https://github.com/acme/shop`. Without it there are no permalinks. */
  repoUrl?: string;
  /** Shown under the headline, such as "model answers are replayed". */
  label?: string;
  /** Exact values to hide, besides tokens of known shapes. */
  secrets?: readonly string[];
}

/** Where findings already have a thread. */
export interface Threads {
  /** The findings that have a thread of Assay's, from this review or an earlier one. Any other is shown in full. */
  inline?: readonly { id: string; url?: string }[];
  /** The addresses of other people's threads, by the id in `raisedIn`. */
  threadUrls?: Readonly<Record<string, string>>;
}

/** When each section takes each step down, if the text is too long. Confirmed findings are the last to go. */
export const STEPS = {
  related: [1],
  notReviewed: [2, 6, 7],
  fixed: [3],
  preExisting: [3, 4, 7, 8],
  followUps: [4, 7],
  inline: [5, 14],
  raised: [5, 13],
  requirements: [8, 15],
  questions: [9, 11, 17, 21],
  confirmed: [10, 18, 19, 22],
  notices: [16],
  problems: [20],
};
const MAX_PROBLEMS = 20;

export const linksOf = (report: Report, { repoUrl }: MarkdownOptions): Links | undefined =>
  repoUrl ? linksFor(repoUrl, report) : undefined;

export const labelLine = (label: string | undefined): string | undefined =>
  label && `<sub>Note: ${phrase(label)}</sub>`;

/** The headline and, when the review is incomplete, why. */
export function openingSections(report: Report, { label }: MarkdownOptions): Section[] {
  const problems = report.problems
    .slice(0, MAX_PROBLEMS)
    .map((problem) => `> - ${phrase(problem, 400) || 'No cause was recorded.'}`);
  const more = report.problems.length - problems.length;
  const warning = `> [!WARNING]\n> ${unreviewedWarning(report)}`;
  const causes = [warning, ...problems, ...(more > 0 ? [`> - … and ${more} more.`] : [])].join('\n');
  const incomplete = isIncomplete(report);
  return [
    kept(`### ${headline(report)}`, labelLine(label)),
    { items: incomplete ? [[causes, [warning, ...problems.slice(0, 3)].join('\n')]] : [], steps: STEPS.problems },
    kept(prose(report.summary, 1500)),
    walkthroughSection(report),
  ];
}

/** Every finding that stands, and those that were fixed, each in exactly one section. */
export function findingSections(report: Report, options: MarkdownOptions & Threads): Section[] {
  const links = linksOf(report, options);
  const threads = new Map(options.inline?.map(({ id, url }) => [id, url]));
  const homeOf = (finding: Finding) => {
    if (isPreExisting(finding)) return 'old';
    if (!stands(finding)) return finding.state === 'fixed' ? 'fixed' : undefined;
    if (threads.has(finding.id)) return finding.state === 'new' ? 'inline' : 'earlier';
    if (finding.raisedIn) return 'raised';
    return finding.route === 'human' ? 'questions' : 'confirmed';
  };
  const inHome = (home: ReturnType<typeof homeOf>) => report.findings.filter((finding) => homeOf(finding) === home);
  const section = (title: string, findings: Finding[], forms: (finding: Finding) => string[], steps: number[]) => ({
    start: `#### ${title}`,
    items: findings.map(forms),
    steps,
  });
  const inFull = (finding: Finding) => fullForms(finding, links);
  const ownThread = (finding: Finding) => lineForms(finding, links, threads.get(finding.id));
  const theirThread = (finding: Finding) => {
    const url = options.threadUrls?.[finding.raisedIn ?? ''];
    return lineForms(finding, links, typeof url === 'string' ? url : undefined);
  };
  // Its lines are gone, so only the file is named.
  const fixed = ({ id, title, path }: Finding) => [
    `- ${link(phrase(title, 300), threads.get(id))} · ${codeSpan(path)}`,
  ];

  return [
    section('Commented inline', inHome('inline'), ownThread, STEPS.inline),
    section(
      threads.size > 0 ? 'Findings with no inline comment' : 'Findings',
      inHome('confirmed'),
      inFull,
      STEPS.confirmed,
    ),
    section('Needs a human', inHome('questions'), inFull, STEPS.questions),
    section('From earlier reviews', inHome('earlier'), ownThread, STEPS.inline),
    section('Already raised by others', inHome('raised'), theirThread, STEPS.raised),
    section('There before this change', inHome('old'), inFull, STEPS.preExisting),
    section('Fixed', inHome('fixed'), fixed, STEPS.fixed),
  ];
}

/** Requirements, follow-ups and notices. */
export function contextSections({ requirements, followUps, notices }: Report): Section[] {
  const unmetFirst = requirements.toSorted((a, b) => Number(a.status === 'met') - Number(b.status === 'met'));
  return [
    {
      start: '#### Requirements',
      items: unmetFirst.map(({ ticket, requirement, status, note }) => {
        const line = `- **${REQUIREMENT_STATUSES[status]}:** ${phrase(requirement)} · ${codeSpan(ticket, 100)}`;
        return [note.trim() ? `${line}\n  ${phrase(note)}` : line, line];
      }),
      steps: STEPS.requirements,
    },
    {
      start: '#### Follow-ups',
      items: followUps.map(({ title, body, path }) => {
        const line = `- **${phrase(title, 300) || 'Untitled'}**${path ? ` (${codeSpan(path)})` : ''}`;
        return [body.trim() ? `${line}: ${phrase(body, 1000)}` : line, line];
      }),
      steps: STEPS.followUps,
    },
    { start: '#### Notes', items: notices.map((notice) => [`- ${phrase(notice)}`]), steps: STEPS.notices },
  ];
}

export const relatedSection = ({ related }: Report): Section => ({
  start: foldStart(`${count(related.length, 'unchanged file')} that this may affect`),
  items: related.map(({ path, reason }) => [`- ${codeSpan(path)}: ${phrase(reason)}`]),
  end: FOLD_END,
  steps: STEPS.related,
});

/** Folded: the commit, the cost, the time, and what was not reviewed and why, naming `most` reasons and files for each. */
export function closingSections(report: Report, options: MarkdownOptions, most: number): Section[] {
  const commit = (id: string) =>
    link(codeSpan(shortCommit(id)), options.repoUrl && `${options.repoUrl.replace(/\/$/, '')}/commit/${id}`);
  const subject = report.head ? `Commit ${commit(report.head)}` : 'The working tree';
  const against = report.base ? `, compared with ${commit(report.base)}` : '';
  const spent = `Cost ${dollars(report.usage.costUsd)}, took ${duration(report.durationMs)}.`;
  const reasons = notReviewed(report);
  const unnamed = reasons.slice(most).flatMap(({ paths }) => paths).length;
  const groups = reasons.slice(0, most).map(({ failed, reason, paths }) => {
    const why = `- ${failed ? '**Failed**' : 'Skipped'} (${phrase(reason, 300)}): `;
    const naming = (n: number) => why + namedFiles(paths, n, codeSpan);
    return [naming(most), naming(3), why + count(paths.length, 'file')];
  });
  return [
    kept(foldStart(report.files.length > 0 ? coverage(report) : 'About this review'), `${subject}${against}. ${spent}`),
    { items: groups, steps: STEPS.notReviewed },
    kept(unnamed > 0 && `… and ${count(unnamed, 'file')} for other reasons.`, FOLD_END),
  ];
}
