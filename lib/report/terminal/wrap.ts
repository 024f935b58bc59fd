import columns from 'string-width';
import { visible } from '../plain-text.ts';

/**
 * A word is never split, so that a path or an address can be copied, while scripts without spaces break anywhere.
 * This is written by hand because the libraries that wrap such scripts split paths too.
 */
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
