import { marker, readMarker } from '../../report/comments/markers.ts';
import { codeSpan, paragraphs } from '../../report/markdown/escaping.ts';
import { today } from '../item.ts';
import { ISSUE_PURPOSE } from './markdown.ts';

/** Why a night has no report for a repository. */
export type Trouble = { kind: 'failed'; night: string } | { kind: 'misconfigured'; branch: string };

const OPENING = /^<!--.*?-->\s*(?:> ⚠️ \*\*No report .*\s*)?/;

const causeOf = (trouble: Trouble): string =>
  trouble.kind === 'failed'
    ? `Making it failed or was stopped. Whoever runs Assay can look that night up as ${codeSpan(trouble.night)}.`
    : `The configuration on ${codeSpan(trouble.branch)} is not valid. \`assay config\` says why.`;

/**
 * The issue's body with a warning above the last report. It stays the same for as long as the trouble does, and its
 * marker matches no report, so the next one replaces it.
 */
export function withTrouble(body: string, trouble: Trouble): string {
  if (readMarker(body, ISSUE_PURPOSE) === trouble.kind) return body;
  const last = body.replace(OPENING, '');
  const warning = `> ⚠️ **No report on ${today()}, or since.** ${causeOf(trouble)} Assay tries again each night.`;
  return paragraphs(marker(ISSUE_PURPOSE, trouble.kind), last ? `${warning} Below is the last report.` : warning, last);
}
