import { visible } from './plain-text.ts';

const CODES = {
  bold: [1, 22],
  dim: [2, 22],
  red: [31, 39],
  green: [32, 39],
  yellow: [33, 39],
  cyan: [36, 39],
} as const;
export type Style = keyof typeof CODES;
export type Paint = (style: Style, text: string) => string;

/** Node 20's `styleText` is missing before 20.12, and later ones decide for themselves whether to colour. */
export const painter =
  (color: boolean): Paint =>
  (style, text) =>
    color && text ? `\x1b[${CODES[style][0]}m${text}\x1b[${CODES[style][1]}m` : text;

const WIDE = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60\p{Emoji_Presentation}]/gu;
const columns = (text: string): number => [...text.replace(/\p{M}/gu, '').replace(WIDE, '..')].length;

/** A word is never split, so that a path or an address can be copied. Scripts without spaces break anywhere. */
function wrapLine(line: string, width: number): string[] {
  const lead = /^\s*(?:(?:[-*]|\d+\.) )?/.exec(line)?.[0] ?? '';
  const rows: string[] = [];
  let row = lead;
  let used = columns(lead);
  for (const [word] of line.slice(lead.length).matchAll(/\s*(?:[\u3040-\u9fff][、。，]?|[^\s\u3040-\u9fff]+)/g)) {
    if (used > lead.length && used + columns(word) > width) {
      rows.push(row);
      row = ' '.repeat(lead.length) + word.trimStart();
      used = columns(row);
    } else {
      row += word;
      used += columns(word);
    }
  }
  return [...rows, row];
}

/** Untrusted prose as rows of at most `width` columns. Fenced code is left as it is. */
export function wrap(text: string, width: number): string[] {
  const shown = visible(text).replaceAll('\t', '  ').trim();
  if (!shown) return [];
  let fenced = false;
  return shown.split('\n').flatMap((line) => {
    if (/^\s*```[^`]*$/.test(line)) {
      fenced = !fenced;
      return [];
    }
    return fenced ? [`  ${line}`] : wrapLine(line.trimEnd(), width);
  });
}

/** GitHub Actions obeys a line of its log that starts with `::` or holds `##[`. */
export const withoutRunnerCommands = (output: string): string =>
  output.replace(/^(\s*)::/gm, '$1\\::').replaceAll('##[', '##\\[');

export const indented = (rows: string[], by = 2): string[] => rows.map((row) => row && ' '.repeat(by) + row);
