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

/** GitHub Actions obeys a line of its log that starts with `::` or holds `##[`. */
export const withoutRunnerCommands = (output: string): string =>
  output.replace(/^(\s*)::/gm, '$1\\::').replaceAll('##[', '##\\[');

export const indented = (rows: string[], by = 2): string[] => rows.map((row) => row && ' '.repeat(by) + row);
