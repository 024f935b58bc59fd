import type { Finding } from '../../findings/finding.ts';
import { isPreExisting } from '../../findings/standing.ts';
import { clip, visibleName } from '../plain-text.ts';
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
import { colouredLines } from './highlight.ts';
import { blockText, type Content, type Html, html, inlineText, preformatted } from './markup.ts';
import { badge, type Tone } from './page.ts';

const MAX_CODE_BYTES = 4000;
const MAX_ROWS = 60;
const MAX_EVIDENCE = 10;
const SEVERITY_TONES: Record<Finding['severity'], Tone> = { critical: 'red', major: 'yellow', minor: 'blue' };

export const GROUPS = {
  post: { name: 'Confirmed', tone: 'grey' },
  human: { name: 'Needs a human', tone: 'blue' },
  fixed: { name: 'Fixed', tone: 'green' },
  old: { name: 'Pre-existing', tone: 'grey' },
  drop: { name: 'Dropped', tone: 'grey' },
} as const;

export function groupOf(finding: Finding): keyof typeof GROUPS {
  const { route, state } = finding;
  if (isPreExisting(finding)) return 'old';
  if (state === 'fixed') return 'fixed';
  return state === 'dismissed' ? 'drop' : route;
}

/** A finding and its element's id, which is not the finding's own: that one is data. */
export interface Card {
  id: string;
  finding: Finding;
}

const toneOf = (finding: Finding): Tone =>
  ['drop', 'fixed'].includes(groupOf(finding)) ? 'grey' : SEVERITY_TONES[finding.severity];

function where(finding: Finding): Html {
  const side = finding.side === 'LEFT' && ` (${SOURCE_NOTES.base})`;
  return html`<span class="path">${place(visibleName(finding.path), findingLines(finding))}${side}</span>`;
}

function badges(finding: Finding): Content {
  const group = groupOf(finding);
  return [
    badge(capitalised(finding.severity), toneOf(finding)),
    group !== 'post' && badge(GROUPS[group].name, GROUPS[group].tone),
  ];
}

function quoted(caption: Content, code: string, path = ''): Html {
  const lines = colouredLines(path, clip(code.trimEnd(), MAX_CODE_BYTES).split('\n'));
  const block = code && preformatted(lines.map((line, index) => [index > 0 && '\n', line]));
  return html`<figure><figcaption>${caption}</figcaption>${block}</figure>`;
}

export function evidenceView({ evidence }: Pick<Finding, 'evidence'>): Content {
  const quotes = evidence.slice(0, MAX_EVIDENCE).map((item) => {
    const source = item.source && ` (${SOURCE_NOTES[item.source]})`;
    return quoted([place(visibleName(item.path), evidenceLines(item)), source], item.quote, item.path);
  });
  const more =
    evidence.length > MAX_EVIDENCE && html`<p class="muted">… and ${evidence.length - MAX_EVIDENCE} more</p>`;
  return evidence.length > 0 && html`<details open><summary>Evidence</summary>${quotes}${more}</details>`;
}

function suggestion(finding: Finding): Content {
  const rows = suggestionRows(finding);
  const drawn = rows.slice(0, MAX_ROWS).map((row) => {
    const code = colouredLines(finding.path, [clip(row.slice(1), 400)]);
    return html`<span class="${row.startsWith('-') ? 'removed' : 'added'}">${row.charAt(0)} ${code}</span>`;
  });
  const more = rows.length > MAX_ROWS && `… and ${rows.length - MAX_ROWS} more lines`;
  return rows.length > 0 && html`<div class="caption">Suggested change</div>${preformatted([drawn, more])}`;
}

function proof(finding: Finding): Content {
  const runs = proofRuns(finding).map(({ caption, output }) => quoted(caption, output));
  const script = finding.proof && quoted('Script', finding.proof.script, 'script.sh');
  return script && html`<details><summary>What was run</summary>${script}${runs}</details>`;
}

const labelled = (label: string, text: string | undefined): Content =>
  text && html`<p class="text"><b>${label}:</b> ${inlineText(text)}</p>`;

export function findingCard({ id, finding }: Card): Html {
  const group = groupOf(finding);
  const { severity, category, verdict, confidence, state } = finding;
  const notes = [category, STATE_NOTES[state], state === 'dismissed' && state, finding.raisedIn && 'raised by others'];
  return html`<article id="${id}" class="finding ${toneOf(finding)}" tabindex="-1" ${group === 'drop' && 'hidden'}
    data-route="${group}" data-severity="${severity}" data-category="${category}">
    <header>
      ${badges(finding)}${proofLabels(finding).map((label) => badge(label, 'green'))}
      <span class="muted">${notes.filter(Boolean).join(' · ')}</span> ${where(finding)}
    </header>
    <h3>${inlineText(finding.title, 400)}</h3>
    ${blockText(finding.body)}
    ${labelled('Since then', finding.update)}
    ${labelled('Question', finding.question)}
    ${labelled('What would settle it', finding.settledBy)}
    ${suggestion(finding)}${evidenceView(finding)}${proof(finding)}
    <footer class="muted">${capitalised(verdict)}, confidence ${confidence.toFixed(2)}. ${inlineText(finding.reason)}</footer>
  </article>`;
}

export function indexEntry({ id, finding }: Card): Html {
  const dropped = groupOf(finding) === 'drop';
  return html`<li data-card="${id}" ${dropped && 'hidden'}>
    ${badges(finding)}<a href="#${id}">${inlineText(finding.title, 400)}</a>${where(finding)}
    ${dropped && html`<span class="muted reason">${inlineText(finding.reason)}</span>`}
  </li>`;
}
