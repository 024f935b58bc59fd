import type { Evidence, Finding } from '../../findings/finding.ts';
import type { Report } from '../../findings/report.ts';
import { isPreExisting, standing } from '../../findings/standing.ts';
import { redactAll } from '../../secrets/redact.ts';
import { headline, toneOf } from '../outcome.ts';
import { clip, oneLine, visible, visibleName } from '../plain-text.ts';
import {
  count,
  coverage,
  dollars,
  duration,
  findingLines,
  namedFiles,
  notReviewed,
  place,
  proofLabels,
  REQUIREMENT_STATUSES,
  SOURCE_NOTES,
  STATE_NOTES,
  suggestionRows,
} from '../wording.ts';
import { indented, type Paint, painter, type Style, withoutRunnerCommands } from './screen.ts';
import { wrap } from './wrap.ts';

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

const SEVERITY_STYLES: Record<Finding['severity'], Style> = { critical: 'red', major: 'yellow', minor: 'cyan' };
const MAX_CODE_ROWS = 20;
const MAX_PATHS = 10;

/** Code is never wrapped: it would no longer be the code. */
function codeRows(rows: string[], draw: (row: string) => string): string[] {
  const shown = rows.slice(0, MAX_CODE_ROWS).map((row) => draw(clip(visible(row).replaceAll('\t', '  '), 400)));
  return rows.length > shown.length ? [...shown, `… ${count(rows.length - shown.length, 'more line')}`] : shown;
}

/** Editors and terminals open `path:line`, but not a range. */
const at = (path: string, line: number): string => place(visibleName(path), { first: line, last: line });

export function evidenceRows({ path, line, quote, source }: Evidence, { paint }: Screen): string[] {
  return [
    paint('dim', at(path, line) + (source ? ` (${SOURCE_NOTES[source]})` : '')),
    ...codeRows(quote.trimEnd().split(/\r?\n/), (row) => `${paint('dim', '│')} ${row}`),
  ];
}

function findingRows(finding: Finding, screen: Screen): string[] {
  const { paint } = screen;
  const text = (words = '', lead = '') => (words.trim() ? wrap(lead + words, screen.width - 2) : []);
  const notes = [
    finding.category,
    finding.side === 'LEFT' && SOURCE_NOTES.base,
    STATE_NOTES[finding.state],
    finding.raisedIn && 'already raised by others',
    ...proofLabels(finding).map((label) => label.toLowerCase()),
  ].filter(Boolean);
  const where = paint('bold', at(finding.path, findingLines(finding).first));
  const change = codeRows(suggestionRows(finding), (row) =>
    paint(row.startsWith('-') ? 'red' : 'green', `${row.charAt(0)} ${row.slice(1)}`),
  );
  const open =
    finding.route === 'human'
      ? [
          ...(finding.question ? text(finding.question, 'Question: ') : text(finding.reason, 'Why it is open: ')),
          ...text(finding.settledBy, 'What would settle it: '),
        ]
      : [];
  const parts = [
    finding.state === 'partly-fixed' ? text(finding.update) : [],
    open,
    finding.evidence.flatMap((item) => evidenceRows(item, screen)),
    change.length > 0 ? [paint('dim', 'Suggested change'), ...change] : [],
  ];
  return [
    `${where}  ${paint(SEVERITY_STYLES[finding.severity], finding.severity)}  ${paint('dim', notes.join(' · '))}`,
    ...indented([
      ...text(oneLine(finding.title)).map((row) => paint('bold', row)),
      ...text(finding.body),
      ...parts.flatMap((rows) => (rows.length > 0 ? ['', ...rows] : [])),
    ]),
  ];
}

export const listRows = ({ paint, width }: Screen, title: string, items: string[]): string[] =>
  items.length > 0 ? [paint('bold', title), ...items.flatMap((item) => wrap(`- ${oneLine(item)}`, width))] : [];

function listBlocks(report: Report, screen: Screen): string[][] {
  const list = (title: string, items: string[]) => listRows(screen, title, items);
  const fixed = report.findings.filter(({ state }) => state === 'fixed');
  const old = report.findings.filter(isPreExisting);
  return [
    list(
      'There before this change',
      old.map(({ path, line, title, body }) => `${visibleName(path)}:${line}: ${title}. ${body}`),
    ),
    list(
      'Fixed',
      fixed.map(({ path, title }) => `${visibleName(path)}: ${title}`),
    ),
    list(
      'Requirements',
      report.requirements.map(
        ({ status, requirement, ticket, note }) =>
          `${REQUIREMENT_STATUSES[status]}: ${requirement} (${ticket})${note && `. ${note}`}`,
      ),
    ),
    list(
      'Follow-ups',
      report.followUps.map(({ title, body, path }) => `${title}${path ? ` (${visibleName(path)})` : ''}: ${body}`),
    ),
    list(
      'Unchanged files that this may affect',
      report.modelRan ? [] : report.related.map(({ path, reason }) => `${visibleName(path)}: ${reason}`),
    ),
    list(
      'Not reviewed',
      notReviewed(report).map(
        ({ failed, reason, paths }) =>
          `${failed ? 'Failed' : 'Skipped'} (${reason}): ${namedFiles(paths, MAX_PATHS, visibleName)}`,
      ),
    ),
    list('Notes', report.notices),
  ];
}

export const screenOf = ({ color = false, width }: TextOptions): Screen => ({
  paint: painter(color),
  width: Math.min(Math.max(width || 100, 30), 120),
});

/** Blocks of rows with a blank line between them. */
export function joinBlocks(blocks: string[][]): string {
  const shown = blocks.filter((rows) => rows.length > 0).map((rows) => rows.join('\n'));
  return withoutRunnerCommands(`${shown.join('\n\n')}\n`);
}

/** The review for a terminal. It ends with a line feed. */
export function textReport(unredacted: Report, options: TextOptions = {}): string {
  const { label, secrets } = options;
  const report = redactAll(unredacted, secrets);
  const screen = screenOf(options);
  const styled = (style: Style, text: string) => wrap(text, screen.width).map((row) => screen.paint(style, row));
  const [confirmed, questions] = [standing(report, 'post'), standing(report, 'human')];
  const dropped = report.findings.filter(
    (one) => one.route === 'drop' && one.state !== 'fixed' && !isPreExisting(one),
  ).length;
  const closing = [
    coverage(report),
    dropped > 0 && `${count(dropped, 'finding')} dropped`,
    dollars(report.usage.costUsd),
    duration(report.durationMs),
  ];

  const blocks = [
    [
      ...styled(toneOf(report), headline(report)).map((row) => screen.paint('bold', row)),
      ...(label ? styled('dim', `Note: ${oneLine(label)}`) : []),
      ...report.problems.flatMap((problem) => styled('red', `- ${oneLine(problem)}`)),
    ],
    wrap(report.summary, screen.width),
    ...confirmed.map((finding) => findingRows(finding, screen)),
    questions.length > 0 ? styled('bold', 'Needs a human') : [],
    ...questions.map((finding) => findingRows(finding, screen)),
    ...listBlocks(report, screen),
    styled('dim', closing.filter(Boolean).join(' · ')),
  ];
  return joinBlocks(blocks);
}
