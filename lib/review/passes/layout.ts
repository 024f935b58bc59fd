import type { Evidence, Finding } from '../../findings/finding.ts';
import { maskSecrets } from '../../secrets/mask.ts';

// How text is laid out for the model. Each line of outside text gets a prefix, so none can pass for a tag.

const MAX_LINE_CHARACTERS = 2000;

export function clip(whole: string, most = MAX_LINE_CHARACTERS): string {
  // Half a secret would no longer be known for one.
  const text = whole.length > most ? maskSecrets(whole) : whole;
  if (text.length <= most) return text;
  // Half a surrogate pair is not valid JSON to the model's API.
  const kept = text.slice(0, most).replace(/[\ud800-\udbff]$/, '');
  return `${kept} [${text.length - kept.length} more characters not shown]`;
}

/** `mark` is that of a diff. A line of a notebook can hold several of a cell, and each gets the prefix. */
export function numberedLine(line: number, text: string, mark = '', most = MAX_LINE_CHARACTERS): string {
  const prefix = `${mark}${String(line).padStart(4)}|`;
  return prefix + clip(text, most).replaceAll('\n', `\n${prefix}`);
}

/** What some text for the model says, wherever in their files its lines stand. */
export const unnumbered = (text: string): string =>
  text
    .replace(/^([+ -]?) *\d+\|/gm, (_, mark) => `${mark.trim()}|`)
    .replace(/^\[lines \d.*|^ +⋮\n|^(<\w+ .*) line="\d+"/gm, '$1');

export const numbered = (lines: readonly string[], first = 1): string =>
  lines.map((text, index) => numberedLine(first + index, text)).join('\n');

export const quoted = (text: string, most = 4000): string =>
  clip(text.trim().replaceAll('\r\n', '\n'), most).replace(/^/gm, '> ');

/** A path or title on one line, whatever it holds. */
export const inline = (text: string): string => (/[\p{Cc}\u2028\u2029]/u.test(text) ? JSON.stringify(text) : text);

type Part = string | false | undefined;

export const sections = (...parts: Part[]): string => parts.filter(Boolean).join('\n\n');

/** Empty when there is nothing to put inside. */
export function tag(name: string, body: Part | Part[], attributes: Record<string, unknown> = {}): string {
  const text = [body].flat().filter(Boolean).join('\n');
  const shown = Object.entries(attributes).filter(([, value]) => value !== undefined && value !== null);
  const head = shown.map(([key, value]) => ` ${key}=${JSON.stringify(String(value))}`).join('');
  return text && `<${name}${head}>\n${text}\n</${name}>`;
}

export const revisionOf = (side: Finding['side']) => (side === 'LEFT' ? 'base' : 'head');

export const showEvidence = ({ path, line, quote, source }: Evidence): string =>
  tag('quote', numbered(quote.split('\n'), line), { path, source });

/** The items that fit in `characters`, in order. One that is too long for what is left is passed over. */
export function fitting(items: readonly string[], characters: number): string[] {
  let left = characters;
  return items.filter((item) => {
    if (item.length > left) return false;
    left -= item.length + 1;
    return true;
  });
}

/** The first `most` rows, and a count of the rest. */
export const atMost = (rows: readonly string[], most: number): string[] =>
  rows.length > most ? [...rows.slice(0, most), `[${rows.length - most} more not shown]`] : [...rows];
