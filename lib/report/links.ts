import type { Evidence, Finding } from '../findings/finding.ts';
import type { Report } from '../findings/report.ts';
import { evidenceLines, findingLines, type Lines } from './wording.ts';

/** What a permalink needs. */
export interface Links {
  /** Such as `https://github.com/acme/shop`. */
  repoUrl: string;
  base: string;
  head: string | null;
  rulesCommit?: string;
  /** Each renamed file's path in the merge base. */
  oldPaths?: Map<string, string>;
}

export function linksFor(repoUrl: string, { base, head, rulesCommit, files }: Report): Links {
  const oldPaths = new Map(files.flatMap(({ path, oldPath }) => (oldPath ? [[path, oldPath] as const] : [])));
  return { repoUrl, base, head, rulesCommit, oldPaths };
}

const percent = (character: string): string =>
  [...Buffer.from(character)].map((byte) => `%${byte.toString(16).toUpperCase().padStart(2, '0')}`).join('');

/** Stricter than `encodeURIComponent`, which leaves the parentheses that would end a Markdown link. */
export const encodePath = (path: string): string => path.replace(/[^\w./~-]/gu, percent);

const MAX_URL_LENGTH = 1500;

/** `label` is Markdown. With no usable address it stands alone. */
export function link(label: string, url: string | undefined): string {
  if (!url || !/^https?:\/\//.test(url) || url.length > MAX_URL_LENGTH) return label;
  const target = url.replace(/[^\w.:/?#=%~+,;-]/gu, (c) => (c === '&' ? '&amp;' : percent(c)));
  // At the start of a paragraph `[a]: b` is a definition, even inside a code span, and would vanish.
  return label.includes(']:') ? `${label} ([link](${target}))` : `[${label}](${target})`;
}

/** GitHub renders these, and a rendered file has no lines to point at. */
const RENDERED = /\.(md|mdx|markdown|rst|adoc|org|textile|csv|tsv|svg|ipynb)$/i;

function permalink(links: Links, commit: string | null | undefined, path: string, { first, last }: Lines) {
  if (!commit || path.split('/').includes('..')) return undefined;
  const file = `${links.repoUrl.replace(/\/$/, '')}/blob/${commit}/${encodePath(path)}`;
  if (first < 1) return file;
  return `${file}${RENDERED.test(path) ? '?plain=1' : ''}#L${first}${last > first ? `-L${last}` : ''}`;
}

const inBase = (links: Links, path: string, lines: Lines) =>
  permalink(links, links.base, links.oldPaths?.get(path) ?? path, lines);

export function findingUrl(finding: Finding, links: Links | undefined): string | undefined {
  if (!links) return undefined;
  const lines = findingLines(finding);
  return finding.side === 'LEFT'
    ? inBase(links, finding.path, lines)
    : permalink(links, links.head, finding.path, lines);
}

export function evidenceUrl(evidence: Evidence, links: Links | undefined): string | undefined {
  if (!links || evidence.source === 'dependency') return undefined;
  const lines = evidenceLines(evidence);
  if (evidence.source === 'base') return inBase(links, evidence.path, lines);
  return permalink(
    links,
    evidence.source === 'rule' ? (links.rulesCommit ?? links.base) : links.head,
    evidence.path,
    lines,
  );
}
