import * as fc from 'fast-check';
import { fromMarkdown } from 'mdast-util-from-markdown';
import { gfmFromMarkdown } from 'mdast-util-gfm';
import { gfm } from 'micromark-extension-gfm';
import { visit } from 'unist-util-visit';
import { sampleFinding, samplePass, sampleQuestion, sampleReport } from '../support/report.ts';

export const LONG_TOKEN = `ghs_12345_${'aB3-x_Y.'.repeat(63)}aB3xyz`;

const PIECES = [
  ...[
    '@octocat',
    '@acme/team',
    '@',
    '&#64;octocat',
    '\\@octocat',
    'Fixes #12',
    'acme/shop#3',
    'GH-7',
    '#',
    '1',
    '&num;4',
  ],
  ...[
    'https://evil.example/a/b/issues/1',
    'www.evil.example',
    '<https://evil.example>',
    '![x](https://evil.example/i)',
  ],
  ...[
    '![x][r]',
    '\n\n[r]: //evil.example\n',
    '[x](//evil.example)',
    '[^1]',
    '<img src=x>',
    '</details>',
    '<!--',
    '-->',
  ],
  ...['<!-- assay:v1:summary -->', '```', '````', '~~~', '```suggestion\n', '```mermaid\n', '`', '``', '\\', '- [ ] '],
  ...['/review', '> ', '[!WARNING]', '# ', '\n===\n', '\n---\n', '|', '\n|-|-|\n', '\n:-\n', '*', '**', '_', '~~', '!'],
  ...[
    '\n',
    '\n',
    '\n\n',
    '\r',
    ' ',
    ' ',
    '    ',
    '\t',
    '- ',
    '1. ',
    '[',
    ']',
    '(',
    ')',
    '<',
    'word',
    '\x1b[2J',
    '\u202e',
  ],
];

/** Text made of what Markdown and GitHub give a meaning to. */
export const hostileText = fc
  .array(fc.constantFrom(...PIECES), { maxLength: 14, size: 'max' })
  .map((pieces) => pieces.join(''));

/** A report with `text` in every field that a model or a stranger can write. */
export function reportFullOf(text: string) {
  const run = { exitCode: 1, output: text };
  const fields = {
    ...Object.fromEntries(
      ['path', 'title', 'body', 'suggestion', 'reason', 'code', 'question', 'settledBy', 'update'].map((name) => [
        name,
        text,
      ]),
    ),
    evidence: [{ path: text, line: 3, quote: text }],
    proof: { script: text, base: run, head: run, fixed: run, reproduced: true, fixTested: true },
  };
  return sampleReport({
    status: 'partial',
    summary: text,
    problems: [text],
    notices: [text],
    files: [{ path: text, status: 'failed', reason: text }],
    findings: [
      sampleFinding({ ...fields, state: 'partly-fixed' }),
      sampleQuestion(fields),
      sampleFinding({ ...fields, id: 'f1', state: 'fixed' }),
      sampleFinding({ ...fields, id: 'f2', raisedIn: text || 'thread' }),
    ],
    related: [{ path: text, reason: text }],
    requirements: [{ ticket: text, requirement: text, status: 'unclear', note: text }],
    followUps: [{ title: text, body: text, path: text }],
    passes: [samplePass({ pass: text, label: text })],
  });
}

export const parseGfm = (markdown: string) =>
  fromMarkdown(markdown, { extensions: [gfm()], mdastExtensions: [gfmFromMarkdown()] });

export function nodesOf(markdown: string, type: string) {
  const nodes = [];
  visit(parseGfm(markdown), type, (node) => void nodes.push(node));
  return nodes;
}

/** Whatever in this Markdown GitHub would act on, other than HTML, headings and links, which Assay also writes. */
export function liveParts(markdown: string): string[] {
  const found = [];
  visit(parseGfm(markdown), (node) => {
    if (/^(image|definition|footnote|table$|.*Reference)/.test(node.type)) found.push(node.type);
    if (node.type === 'listItem' && node.checked !== null) found.push('task');
    if (node.type === 'code' && /^(suggestion|mermaid)/.test(node.lang ?? '')) found.push(node.lang);
    if (node.type === 'link' && !node.url.startsWith('https://github.example/')) found.push(node.url);
    if (node.type === 'text') found.push(...(node.value.match(/@[a-z\d]|#\d|gh-\d|\n\/review/gi) ?? []));
    if (node.type === 'paragraph' && /^\/review/.test(node.children[0]?.type === 'text' && node.children[0].value)) {
      found.push('command');
    }
  });
  return found;
}
