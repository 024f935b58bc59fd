/** Where a quote stands. Lines count from 1. */
export interface Occurrence {
  start: number;
  end: number;
  /** The quote covers these lines from edge to edge. */
  whole: boolean;
}

interface Squeezed {
  text: string;
  /** For each line, the offset in `text` just past it. */
  ends: number[];
}

/** Anything shorter, such as a brace or one name, is found nearly everywhere and shows nothing. */
const LEAST_FRAGMENT = 6;
const MAX_OCCURRENCES = 50_000;

export const squeeze = (text: string): string => text.replace(/\s+/g, '');

const squeezedFiles = new WeakMap<readonly string[], Squeezed>();

function squeezeFile(lines: readonly string[]): Squeezed {
  let squeezed = squeezedFiles.get(lines);
  if (!squeezed) {
    const parts = lines.map(squeeze);
    let offset = 0;
    squeezed = { text: parts.join(''), ends: parts.map((part) => (offset += part.length)) };
    squeezedFiles.set(lines, squeezed);
  }
  return squeezed;
}

function lineAt(ends: number[], offset: number): number {
  let [low, high] = [0, ends.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((ends[middle] ?? 0) > offset) high = middle;
    else low = middle + 1;
  }
  return low + 1;
}

function nearest({ text, ends }: Squeezed, needle: string, near: number): Occurrence | undefined {
  let best: { found: Occurrence; cost: number } | undefined;
  let at = needle ? text.indexOf(needle) : -1;
  for (let count = 0; at >= 0 && count < MAX_OCCURRENCES; count++, at = text.indexOf(needle, at + 1)) {
    const [start, end] = [lineAt(ends, at), lineAt(ends, at + needle.length - 1)];
    const whole = at === (ends[start - 2] ?? 0) && at + needle.length === ends[end - 1];
    const distance = Math.max(start - near, near - end, 0);
    if (needle.length < LEAST_FRAGMENT && !(whole && (distance === 0 || /\w/.test(needle)))) continue;
    const cost = distance + (whole ? 0 : 0.5) + (start === near ? 0 : 0.1);
    if (!best || cost < best.cost) best = { found: { start, end, whole }, cost };
  }
  return best?.found;
}

/**
 * Finds a quote in a file, whatever its white space, and takes the occurrence nearest to the line that was claimed.
 * A quote that was copied with its line numbers or diff marks is found too.
 */
export function findQuote(lines: readonly string[], quote: string, near: number): Occurrence | undefined {
  const file = squeezeFile(lines);
  for (const reading of new Set([quote, quote.replace(/^[+ -]? *\d+\|/gm, ''), quote.replace(/^[+-]/gm, '')])) {
    const found = nearest(file, squeeze(reading), near);
    if (found) return found;
  }
  return undefined;
}
