import type { PassRecord, Report } from '../../findings/report.ts';
import { clip } from '../plain-text.ts';
import { count, dollars, duration } from '../wording.ts';
import { type Content, html, inlineText } from './markup.ts';
import { badge, boxedList, type Tone } from './page.ts';

const MAX_PASSES = 500;
const SCALE = 1000;

function toneOf({ status, pass }: PassRecord): Tone {
  if (status !== 'done') return status === 'failed' ? 'red' : 'grey';
  return pass === 'verify' ? 'green' : 'blue';
}

function details({ calls, toolCalls, failure }: PassRecord): Content {
  return html`${failure && html`<p>${inlineText(failure.message)}</p>`}
    <p class="muted">${count(calls.length, 'model call')}, ${count(toolCalls.length, 'tool call')}.</p>`;
}

/** Each pass as a bar on one axis of time. The bars are SVG, since the page's policy allows no style attribute. */
export function timeline({ passes, usage }: Pick<Report, 'passes' | 'usage'>): Content {
  if (passes.length === 0) return false;
  const ordered = passes.toSorted((a, b) => a.startedAt - b.startedAt);
  const start = ordered[0]?.startedAt ?? 0;
  const span = passes.reduce((longest, { startedAt, ms }) => Math.max(longest, startedAt + ms - start), 1);
  const scaled = (ms: number) => Math.round((ms / span) * SCALE);

  const row = (record: PassRecord) => {
    const width = Math.max(scaled(record.ms), 4);
    const x = Math.min(scaled(record.startedAt - start), SCALE - width);
    const status = record.status !== 'done' && badge(record.status, toneOf(record));
    return html`<details class="pass ${toneOf(record)}"><summary>
      <span><b>${record.pass}</b> ${record.label !== record.pass && clip(record.label, 200)} ${status}</span>
      <svg viewBox="0 0 ${SCALE} 1" preserveAspectRatio="none" aria-hidden="true"><rect x="${x}" width="${width}" height="1"/></svg>
      <span>${duration(record.ms)}</span>
      <span>${dollars(record.calls.reduce((sum, call) => sum + call.costUsd, 0))}</span>
    </summary>${details(record)}</details>`;
  };
  const read = usage.inputTokens + usage.cacheReadTokens + usage.cacheWriteTokens;
  const cached = read > 0 && ` (${Math.round((usage.cacheReadTokens / read) * 100)}% from the cache)`;
  return html`<p class="muted">${count(passes.length, 'pass', 'passes')} in ${duration(span)}:
    ${count(read, 'token')} read${cached}, ${count(usage.outputTokens, 'token')} written.</p>
    ${boxedList(ordered, row, MAX_PASSES)}`;
}
