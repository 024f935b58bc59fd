import type { Evidence, Finding } from '../../findings/finding.ts';
import { REDACTED } from '../../secrets/redact.ts';
import { evidenceUrl, findingUrl, type Links, link } from '../links.ts';
import { byteLength } from '../plain-text.ts';
import {
  capitalised,
  evidenceLines,
  findingLines,
  place,
  proofLabels,
  proofRuns,
  SOURCE_NOTES,
  STATE_NOTES,
  suggestionRows,
} from '../wording.ts';
import { codeBlock, codeSpan, fold, paragraphs, phrase, prose, survivesFencing } from './escaping.ts';

const MAX_EVIDENCE = 10;
const MAX_SUGGESTION_BYTES = 16_000;

/** GitHub takes an extension for a language. One that it would draw, such as `stl`, must not get through. */
const HIGHLIGHTED =
  /\.([cm]?[jt]sx?|py|go|rs|java|kt|swift|scala|c|h|cc|cpp|hpp|cs|rb|php|sh|sql|json|ya?ml|toml|tf|css|html|xml)$/;

export function evidenceFold(evidence: Evidence[], links: Links | undefined): string {
  const quotes = evidence.slice(0, MAX_EVIDENCE).map((item) => {
    const where = link(codeSpan(place(item.path, evidenceLines(item))), evidenceUrl(item, links));
    const quote = codeBlock(item.quote.trimEnd(), HIGHLIGHTED.exec(item.path)?.[1], 2000);
    return paragraphs(item.source ? `${where} (${SOURCE_NOTES[item.source]})` : where, quote);
  });
  const more = evidence.length - quotes.length;
  return fold('Evidence', paragraphs(...quotes, more > 0 && `… and ${more} more.`));
}

export function proofFold(finding: Finding): string {
  const labels = proofLabels(finding);
  if (!finding.proof || labels.length === 0) return '';
  const runs = proofRuns(finding).map(({ caption, output }) =>
    paragraphs(caption, output && codeBlock(output, '', 1500)),
  );
  return fold(`<b>${labels.join(' · ')}</b>`, paragraphs(codeBlock(finding.proof.script.trimEnd(), 'sh'), ...runs));
}

/** One click commits a suggestion, so one that would have to be cut or altered is only shown. */
export function applicableSuggestion({ suggestion, side }: Finding): string | undefined {
  if (suggestion === undefined || side === 'LEFT' || byteLength(suggestion) > MAX_SUGGESTION_BYTES) return undefined;
  return survivesFencing(suggestion) && !suggestion.includes(REDACTED) ? suggestion.replace(/\r?\n$/, '') : undefined;
}

/** The suggestion where GitHub cannot apply it. */
export function suggestionDiff(finding: Finding): string {
  const rows = suggestionRows(finding);
  return rows.length > 0 ? paragraphs('Suggested change:', codeBlock(rows.join('\n'), 'diff', 6000)) : '';
}

export const titleLine = (finding: Finding, title = phrase(finding.title, 300)): string =>
  `**${capitalised(finding.severity)}${title && `: ${title}`}**`;

/** Where it is, what has become of it, and the id to dismiss it by. */
function notesOn(finding: Finding, links: Links | undefined): string {
  const where = link(codeSpan(place(finding.path, findingLines(finding))), findingUrl(finding, links));
  const sided = finding.side === 'LEFT' ? `${where} (${SOURCE_NOTES.base})` : where;
  return [sided, STATE_NOTES[finding.state], codeSpan(finding.id)].filter(Boolean).join(' · ');
}

/** A finding as an item of a list: with links, then as short as it can be said. */
export function lineForms(finding: Finding, links: Links | undefined, threadUrl?: string): string[] {
  const severity = capitalised(finding.severity);
  const title = phrase(finding.title, 300);
  return [
    `- **${severity}:** ${link(title, threadUrl)} · ${notesOn(finding, links)}`,
    `- ${severity}: ${phrase(finding.title, 80)} · ${codeSpan(place(finding.path, findingLines(finding)), 120)} · ${codeSpan(finding.id)}`,
  ];
}

/** A finding that has no thread: in full, then without what is folded, then as `lineForms`. */
export function fullForms(finding: Finding, links: Links | undefined): string[] {
  const isQuestion = finding.route === 'human';
  const question = isQuestion && phrase(finding.question ?? '', 1500);
  const settledBy = isQuestion && phrase(finding.settledBy ?? '', 1500);
  const text = paragraphs(
    `${titleLine(finding)} · ${notesOn(finding, links)}`,
    prose(finding.body),
    finding.state === 'partly-fixed' && prose(finding.update ?? '', 2000),
    question && `**Question:** ${question}`,
    isQuestion && !question && finding.reason && `**Why it is open:** ${phrase(finding.reason)}`,
    settledBy && `**What would settle it:** ${settledBy}`,
  );
  const full = paragraphs(text, suggestionDiff(finding), evidenceFold(finding.evidence, links), proofFold(finding));
  return [full, text, ...lineForms(finding, links)];
}
