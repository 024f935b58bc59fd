/** What moves a terminal's cursor, reorders text or hides it. Tabs and line feeds are ordinary. */
const UNSEEN = /(?![\t\n])[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069\u{e0000}-\u{e007f}]/gu;

function spell(character: string): string {
  const hex = (character.codePointAt(0) ?? 0).toString(16);
  if (hex.length > 4) return `\\u{${hex}}`;
  return hex.length > 2 ? `\\u${hex}` : `\\x${hex.padStart(2, '0')}`;
}

/** Spells out control characters, so that a reader sees them and no program obeys them. */
export const visible = (text: string): string => text.replaceAll('\r\n', '\n').replace(UNSEEN, spell);

export const oneLine = (text: string): string => visible(text).replace(/\s+/g, ' ').trim();

/** For a file's name, in which every character counts. */
export const visibleName = (name: string): string => visible(name.replace(/[\t\n\r]/g, spell));

export const byteLength = (text: string): number => Buffer.byteLength(text);

/** At most `maxBytes` of UTF-8, `ending` included. Cuts after a line or a word if one ends nearby, never in a character. */
export function clip(text: string, maxBytes: number, ending = '…'): string {
  if (byteLength(text) <= maxBytes) return text;
  const room = new Uint8Array(Math.max(0, maxBytes - byteLength(ending)));
  const kept = text.slice(0, new TextEncoder().encodeInto(text, room).read);
  const boundary = [kept.lastIndexOf('\n'), kept.lastIndexOf(' ')].find((at) => at > kept.length * 0.8);
  return kept.slice(0, boundary) + ending;
}

/** GitHub Actions obeys a line of its log that starts with `::` or holds `##[`. */
export const withoutRunnerCommands = (output: string): string =>
  output.replace(/^(\s*)::/gm, '$1\\::').replaceAll('##[', '##\\[');
