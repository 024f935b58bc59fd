import { type Finding, SEVERITIES } from '../findings/finding.ts';
import type { Report } from '../findings/report.ts';
import { stands } from '../findings/standing.ts';
import { redactAll } from '../secrets/redact.ts';
import { encodePath } from './links.ts';
import { inert, paragraphs, prose } from './markdown/escaping.ts';
import { applicableSuggestion, titleLine } from './markdown/finding.ts';
import { extentOf, headline, isIncomplete } from './outcome.ts';
import { clip, oneLine, visibleName } from './plain-text.ts';
import { evidenceLines, findingLines, type Lines, place, SOURCE_NOTES } from './wording.ts';

const RULES: Record<Finding['category'], string> = {
  correctness: 'The code gives a wrong result or fails',
  security: 'The code can be abused, or exposes something',
  concurrency: 'The outcome depends on timing or order',
  'error-handling': 'A failure is lost or mishandled',
  performance: 'The code takes needless time or memory',
  'api-misuse': 'An API is used against its contract',
  compatibility: 'Existing callers or data break',
  tests: 'A test is missing or proves nothing',
  docs: 'The documentation disagrees with the code',
  rule: 'A rule of this repository is broken',
  intent: 'The change does not do what it says',
};
const LEVELS = { critical: 'error', major: 'warning', minor: 'note' } as const;
/** Scores that code scanning shows as critical, high and low. */
const SECURITY_SCORES = { critical: '9.5', major: '7.5', minor: '3.0' };

/** In a SARIF message, braces are placeholders and brackets are links. */
const unbraced = (text: string): string => text.replace(/[{}]/g, '$&$&');
const message = (text: string) => ({ text: unbraced(inert(clip(text, 8000))).replace(/[[\]]/g, '\\$&') });

const artifact = (path: string) => ({ uri: encodePath(path), uriBaseId: '%SRCROOT%' });

/** Code scanning needs a region, so a finding with no line in the head is put on the first. */
const location = (path: string, lines?: Lines) => ({
  physicalLocation: {
    artifactLocation: artifact(path),
    region: lines && lines.first > 0 ? { startLine: lines.first, endLine: lines.last } : { startLine: 1 },
  },
});

function rule(category: Finding['category'], findings: Finding[]) {
  const worst = SEVERITIES.find((severity) => findings.some((f) => f.category === category && f.severity === severity));
  const score = category === 'security' && worst ? { 'security-severity': SECURITY_SCORES[worst] } : {};
  return {
    id: `assay/${category}`,
    name: category.replace(/(?:^|-)(.)/g, (_, letter: string) => letter.toUpperCase()),
    shortDescription: { text: RULES[category] },
    fullDescription: { text: `${RULES[category]}.` },
    help: { text: 'The message gives the trigger and the effect. The related locations are the evidence.' },
    properties: { tags: [category], ...score },
  };
}

function fixes(finding: Finding) {
  const text = applicableSuggestion(finding);
  const { first, last } = findingLines(finding);
  if (text === undefined || first < 1) return undefined;
  // A region of whole lines stops short of the last line feed, which a deletion must take too.
  const replacement =
    finding.suggestion === ''
      ? { deletedRegion: { startLine: first, startColumn: 1, endLine: last + 1, endColumn: 1 } }
      : { deletedRegion: { startLine: first, endLine: last }, insertedContent: { text } };
  const artifactChanges = [{ artifactLocation: artifact(finding.path), replacements: [replacement] }];
  return [{ description: { text: 'Suggested change' }, artifactChanges }];
}

function result(finding: Finding, ruleIndex: number) {
  const { id, path, side, severity, category, route, verdict, confidence, evidence } = finding;
  const lines = findingLines(finding);
  const details = paragraphs(
    finding.body,
    side === 'LEFT' && `This is about ${place(visibleName(path), lines)}, ${SOURCE_NOTES.base}.`,
    route === 'human' && `Needs a human: ${finding.question || finding.reason}`,
    route === 'human' && finding.settledBy && `What would settle it: ${finding.settledBy}`,
    // A location can only be in the head, so other evidence is named here.
    ...evidence.map(
      (item) =>
        item.source &&
        `Evidence: ${place(visibleName(item.path), evidenceLines(item))} (${SOURCE_NOTES[item.source]}).`,
    ),
  );
  return {
    ruleId: `assay/${category}`,
    ruleIndex,
    level: route === 'human' ? 'note' : LEVELS[severity],
    message: {
      ...message(paragraphs(oneLine(finding.title), details)),
      markdown: unbraced(paragraphs(titleLine(finding), prose(details))),
    },
    locations: [location(path, side === 'RIGHT' ? lines : undefined)],
    // Code scanning reads only the first of these.
    partialFingerprints: { primaryLocationLineHash: `${id}:1`, 'assayFindingId/v1': id },
    relatedLocations: evidence
      .filter(({ source }) => !source)
      .map((item, index) => ({
        id: index + 1,
        ...location(item.path, evidenceLines(item)),
        message: message(clip(oneLine(item.quote), 300) || 'Evidence'),
      })),
    fixes: fixes(finding),
    properties: { severity, route, verdict, confidence },
  };
}

/** The findings that stand, as SARIF 2.1.0 text. `version` is Assay's own. */
export function sarifReport(unredacted: Report, version: string, secrets?: readonly string[]): string {
  const report = redactAll(unredacted, secrets);
  const findings = report.findings.filter(stands);
  const categories = [...new Set(findings.map(({ category }) => category))].sort();
  const extent = extentOf(report);
  const incomplete = isIncomplete(report);
  const notify = (level: string) => (text: string) => ({ level, message: message(text) });
  const invocation = {
    executionSuccessful: !incomplete,
    toolExecutionNotifications: [
      ...(extent === 'reviewed' ? [] : [headline(report)]).map(notify(incomplete ? 'error' : 'warning')),
      ...report.problems.map(notify('error')),
      ...report.notices.map(notify('note')),
    ],
  };
  const run = {
    tool: { driver: { name: 'Assay', version, rules: categories.map((category) => rule(category, findings)) } },
    invocations: [invocation],
    results: findings.map((finding) => result(finding, categories.indexOf(finding.category))),
    properties: { status: report.status, base: report.base, head: report.head, modelRan: report.modelRan },
  };
  const log = { $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] };
  return `${JSON.stringify(log, null, 2)}\n`;
}
