import type { Nodes, PhrasingContent, RootContent } from 'mdast';
import { fromMarkdown } from 'mdast-util-from-markdown';
import { gfmToMarkdown } from 'mdast-util-gfm';
import { type Options, toMarkdown } from 'mdast-util-to-markdown';
import { redact } from '../../secrets/redact.ts';
import { clip, oneLine, visible, visibleName } from '../plain-text.ts';

// Untrusted text is parsed with most of Markdown switched off and then written out afresh, so whatever the parser
// did not take for structure comes out escaped. That is also what keeps `Array<T>`, `a[i](x)` and `\d\.` as written.
const NEVER = [
  ...['htmlFlow', 'htmlText', 'autolink', 'definition', 'labelStartImage', 'labelStartLink', 'labelEnd'],
  ...['characterEscape', 'characterReference', 'hardBreakEscape', 'setextUnderline', 'thematicBreak'],
];
const NOT_IN_A_LINE = ['attention', 'blockQuote', 'codeFenced', 'codeIndented', 'headingAtx', 'list'];

const WRITING: Options = {
  bullet: '-',
  extensions: [gfmToMarkdown()],
  unsafe: ['<', ']'].map((character) => ({ character, inConstruct: 'phrasing' })),
};

/** What GitHub acts on even when it is escaped. Only code is left alone. */
const LIVE = new RegExp(
  [
    /(?:\b[a-z][a-z+]{0,15})?:\/\/(?:[^\s<>]*[^\s<>.,;:!?'")\]])?/, // an address may be an issue's, or a video's
    /www\.[^\s<>]*[^\s<>.,;:!?'")\]]/,
    /[\w.+-]{0,64}@[\w./-]*\w/, // a mention, or a commit of another repository
    /[\w./-]{0,140}#\d\w*/,
    /gh-\d+/,
    /\[![a-z]+\]/, // an alert
    /(?<=\n[ \t]*)\/[a-z](?:[\w./-]*\w)?/, // a command, to this bot or another
  ]
    .map((pattern) => pattern.source)
    .join('|'),
  'gi',
);

/** Fences that GitHub applies or draws instead of showing. */
const LIVE_FENCE = /^(suggest|mermaid|math|geojson|topojson|stl)/i;
/** The parser takes quadratic time over these, and no honest text has them. */
const DEEPLY_NESTED = /^(?:[ \t]*(?:>|[-+*][ \t]|\d{1,9}[.)][ \t])){10}|(?:[*_][^*_]*){600}/m;

/** GitHub's parser stops counting backticks at a limit, past which no fence is long enough. */
const tamed = (text: string): string => text.replace(/(`{40})`+/g, '$1…');
const cleaned = (text: string): string => tamed(visible(redact(text)));

const write = (children: RootContent[]): string => toMarkdown({ type: 'root', children }, WRITING).replace(/\n+$/, '');
const parse = (text: string, disabled: string[]) =>
  fromMarkdown(text, { extensions: [{ disable: { null: disabled } }] }).children;

/** Two code spans side by side would be read as one with backticks inside. */
function merged(nodes: PhrasingContent[]): PhrasingContent[] {
  const result: PhrasingContent[] = [];
  for (const node of nodes) {
    const last = result.at(-1);
    if (!('value' in node)) result.push(node);
    else if (last && 'value' in last && last.type === node.type) last.value += node.value;
    else if (node.value) result.push(node);
  }
  return result;
}

function defused(value: string, startsLine: boolean): PhrasingContent[] {
  const lead = startsLine ? '\n' : ' ';
  const text = lead + value;
  const nodes: PhrasingContent[] = [];
  let at = lead.length;
  for (const match of text.matchAll(LIVE)) {
    nodes.push({ type: 'text', value: text.slice(at, match.index) }, { type: 'inlineCode', value: match[0] });
    at = match.index + match[0].length;
  }
  return [...nodes, { type: 'text', value: text.slice(at) }];
}

/** In talk about code, `__init__` and `a*b*c` are not emphasis. */
function literal(node: PhrasingContent, source: string, nested: boolean): PhrasingContent[] {
  if (node.type === 'break') return [{ type: 'text', value: '\n' }];
  if (node.type === 'inlineCode') return [{ type: 'inlineCode', value: node.value.replaceAll('\n', ' ') }];
  if (node.type !== 'emphasis' && node.type !== 'strong') return [node];
  const [start = 0, end = 0] = [node.position?.start.offset, node.position?.end.offset];
  const mark = source.charAt(start).repeat(node.type === 'strong' ? 2 : 1);
  const children = node.children.flatMap((child) => literal(child, source, true));
  const standsAlone = /^[\s(]?$/.test(source.charAt(start - 1)) && /^[\s).,:;!?]?$/.test(source.charAt(end));
  if (!nested && mark.startsWith('*') && standsAlone) return [{ ...node, children }];
  return [{ type: 'text', value: mark }, ...children, { type: 'text', value: mark }];
}

function safePhrasing(nodes: PhrasingContent[]): PhrasingContent[] {
  return merged(
    merged(nodes).flatMap((node, index): PhrasingContent[] => {
      if (node.type === 'text') return defused(node.value, index === 0);
      return 'children' in node ? [{ ...node, children: safePhrasing(node.children) }] : [node];
    }),
  );
}

function makeSafe(node: Nodes, source: string): void {
  if (node.type === 'code') {
    if (!/^[\w+#.-]{1,20}$/.test(node.lang ?? '') || LIVE_FENCE.test(node.lang ?? '')) node.lang = null;
    node.meta = null;
  } else if (node.type === 'paragraph' || node.type === 'heading') {
    const isHeading = node.type === 'heading';
    const children = safePhrasing(node.children.flatMap((child) => literal(child, source, isHeading)));
    Object.assign(node, {
      type: 'paragraph',
      children: isHeading && children.length > 0 ? [{ type: 'strong', children }] : children,
    });
  } else if ('children' in node) {
    for (const child of node.children) makeSafe(child, source);
  }
}

function rewritten(source: string, disabled: string[]): string {
  const nodes = parse(source, disabled);
  for (const node of nodes) makeSafe(node, source);
  return write(nodes);
}

/** Untrusted Markdown as blocks that stay in their place and do nothing. `maxBytes` bounds the text, before escapes. */
export function prose(text: string, maxBytes = 6000): string {
  const source = clip(cleaned(text).trim(), maxBytes, '\n\n… (shortened)');
  return DEEPLY_NESTED.test(source) ? codeBlock(source, '', maxBytes) : rewritten(source, NEVER);
}

/** The same on one line, for a title or an item of a list. Only code spans keep their meaning. */
export function phrase(text: string, maxBytes = 600): string {
  const line = rewritten(clip(oneLine(cleaned(text)), maxBytes), [...NEVER, ...NOT_IN_A_LINE]);
  // An odd backslash at the end would escape whatever the caller puts next.
  return /(?<!\\)(?:\\\\)*\\$/.test(line) ? `${line}\\` : line;
}

/** A file's name, or any other text that must be shown exactly, as a code span. */
export function codeSpan(text: string, maxBytes = 400): string {
  const value = clip(tamed(visibleName(redact(text))), maxBytes) || ' ';
  return write([{ type: 'paragraph', children: [{ type: 'inlineCode', value }] }]);
}

/** A fence longer than any run of backticks inside. `language` is the caller's own, never untrusted text. */
export function codeBlock(text: string, language = '', maxBytes = 3000): string {
  return write([{ type: 'code', lang: language, value: clip(cleaned(text), maxBytes, '\n… (shortened)') }]);
}

/** Whether `codeBlock` shows the text with no change. */
export const survivesFencing = (text: string): boolean => cleaned(text) === text.replaceAll('\r\n', '\n');

/** `title` is the caller's own text, never untrusted. */
export const foldStart = (title: string): string => `<details><summary>${title}</summary>`;
export const FOLD_END = '</details>';

export const paragraphs = (...blocks: (string | false | undefined)[]): string => blocks.filter(Boolean).join('\n\n');

export const fold = (title: string, content: string): string =>
  content && paragraphs(foldStart(title), content, FOLD_END);

/** For plain text that GitHub may copy into a comment: puts backticks round what it would act on, and changes no more. */
export const inert = (text: string): string =>
  cleaned(text)
    .split(/(`[^`\n]+`)/)
    .map((part, index) => (index % 2 ? part : part.replace(LIVE, '`$&`')))
    .join('');
