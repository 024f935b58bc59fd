import { fromMarkdown } from 'mdast-util-from-markdown';
import type { Report, Walkthrough } from '../../findings/report.ts';
import { redact, redactAll } from '../../secrets/redact.ts';
import { marker } from '../comments/markers.ts';
import { byteLength, clip, oneLine } from '../plain-text.ts';
import { namedFiles } from '../wording.ts';
import { assemble, kept, MAX_BODY_BYTES, type Section } from './assemble.ts';
import { codeBlock, codeSpan, FOLD_END, foldStart, phrase, prose } from './escaping.ts';

const MAX_STEPS = 12;
const MAX_PATHS = 12;
const FENCE = /`{3,}|~{3,}/;

/** Within quotes Mermaid still reads Markdown, HTML and directives, so all but plain words become its numeric escapes. */
const labelOf = (text: string): string =>
  `"${clip(oneLine(redact(text)), 80).replace(/[^\p{L}\p{N} ,/]|(?<=direction) /giu, (character) => `#${character.codePointAt(0)};`)}"`;

/** The source of a Mermaid flowchart, or nothing if there is no flow. The model's words are only ever labels. */
export function flowDiagram(flow: Walkthrough['flow']): string {
  const steps = flow
    .map(({ from, to, label }) => ({ from: oneLine(from), to: oneLine(to), label: oneLine(label) }))
    .filter(({ from, to }) => from && to);
  // Part of a flow would mislead.
  if (steps.length === 0 || steps.length > MAX_STEPS) return '';
  const names = [...new Set(steps.flatMap(({ from, to }) => [from, to]))];
  const arrows = steps.map(
    ({ from, to, label }) => `  n${names.indexOf(from)} -->${label && `|${labelOf(label)}|`} n${names.indexOf(to)}`,
  );
  return ['flowchart LR', ...names.map((name, index) => `  n${index}[${labelOf(name)}]`), ...arrows].join('\n');
}

/** The folded guide for a human reviewer. It is the first thing to give way when a text is too long. */
export function walkthroughSection({ walkthrough }: Pick<Report, 'walkthrough'>): Section {
  const groups = (walkthrough?.groups ?? []).map(({ purpose, paths, lookAt }, index) => {
    const title = `**${index + 1}.** ${phrase(purpose, 300)}: `;
    const hint = lookAt.trim() && `\nLook hardest at: ${phrase(lookAt)}`;
    return [title + namedFiles(paths, MAX_PATHS, codeSpan) + hint, title + namedFiles(paths, 2, codeSpan)];
  });
  const diagram = flowDiagram(walkthrough?.flow ?? []);
  const items = [...groups, ...(diagram ? [[codeBlock(diagram, 'mermaid', Infinity)]] : [])];
  return { start: foldStart('Walkthrough'), items, end: FOLD_END, steps: [0, 1] };
}

const [START, END] = [marker('description'), marker('description-end')];
/** The markers count only on lines of their own. A start that has lost its end takes nothing with it. */
const MARKED = new RegExp(`^${START}\\r?\\n(?:(?!^${START})[^])*?^${END}(?=\\r?$)`, 'm');

/** A code fence that is left open would take in all that is written after it. */
function withFenceClosed(text: string): string {
  const last = FENCE.test(text) ? fromMarkdown(`${text}\n\n${START}`).children.at(-1) : undefined;
  const fence = last?.type === 'code' && FENCE.exec(text.slice(last.position?.start.offset))?.[0];
  return fence ? `${text}${text.endsWith('\n') ? '' : '\n'}${fence}` : text;
}

/**
 * The description with the summary and the walkthrough in its marked part, and every other character as it was.
 * Undefined if the report has nothing to say, or the author's text leaves no room.
 */
export function describedBody(
  description: string,
  unredacted: Pick<Report, 'summary' | 'walkthrough'>,
  secrets?: readonly string[],
): string | undefined {
  const body = MARKED.test(description) ? description : withFenceClosed(description);
  const report = redactAll({ summary: unredacted.summary, walkthrough: unredacted.walkthrough }, secrets);
  const room = MAX_BODY_BYTES - byteLength(body.replace(MARKED, '') + START + END) - 6;
  const text = assemble([kept(prose(report.summary, 1500)), walkthroughSection(report)], room);
  if (!text || byteLength(text) > room) return undefined;
  // A marker inside a code block of the model's would end the part early the next time.
  const part = [START, text.replace(/^(?=<!-- assay:)/gm, ' '), END].join('\n\n');
  return MARKED.test(body) ? body.replace(MARKED, () => part) : `${body}${body && '\n\n'}${part}`;
}

/** A description without Assay's part, which a review must not take for the author's word. */
export const authorsText = (body: string): string => (MARKED.test(body) ? body.replace(MARKED, '').trimEnd() : body);
