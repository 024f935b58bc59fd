import type { Finding } from '../../findings/finding.ts';
import type { Report } from '../../findings/report.ts';
import { isPreExisting, standing } from '../../findings/standing.ts';
import { redactAll } from '../../secrets/redact.ts';
import { headline, toneOf } from '../outcome.ts';
import { oneLine, visibleName } from '../plain-text.ts';
import {
  count,
  coverage,
  dollars,
  duration,
  findingLines,
  namedFiles,
  notReviewed,
  proofLabels,
  REQUIREMENT_STATUSES,
  SOURCE_NOTES,
  STATE_NOTES,
  suggestionRows,
} from '../wording.ts';
import {
  clickable,
  codeRows,
  evidenceRows,
  indented,
  joinBlocks,
  listRows,
  type Screen,
  type Style,
  screenOf,
  type TextOptions,
} from './screen.ts';
import { wrap } from './wrap.ts';

const SEVERITY_STYLES: Record<Finding['severity'], Style> = { critical: 'red', major: 'yellow', minor: 'cyan' };
const MAX_PATHS = 10;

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
  const where = paint('bold', clickable(finding.path, findingLines(finding).first));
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
