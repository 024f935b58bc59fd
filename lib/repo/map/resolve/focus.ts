const SMALL_FILE_LINES = 300;
const OPENS_BODY = /(\)[^(]*|^\s*)\{$|^\s*(async )?def .*[^(,]$/;
/** Blank lines, preprocessor lines and labels do not follow the indentation. */
const UNALIGNED = /^(\s*$|#|\w+:$)/;

/**
 * A long file's text with the function bodies that hold none of these lines left blank, which is far quicker to
 * parse. Lines keep their numbers. Bodies are told by indentation, and one that does not close cleanly is kept.
 */
export function focusOn(lines: string[], wanted: number[]): string {
  if (lines.length <= SMALL_FILE_LINES) return lines.join('\n');
  const kept = [...lines];
  const marked = new Set(wanted);
  const open: { at: number; indent: number; wanted: boolean; body: boolean }[] = [];
  // Filled at the end, from the outside in, so that nesting does not make the work quadratic.
  const blankUntil = new Map<number, number>();
  lines.forEach((line, at) => {
    if (!UNALIGNED.test(line)) {
      const indent = line.search(/\S/);
      for (let block = open.at(-1); block && block.indent >= indent; block = open.at(-1)) {
        open.pop();
        const outer = open.at(-1);
        if (outer) outer.wanted ||= block.wanted;
        const closes = !lines[block.at]?.endsWith('{') || (line[indent] === '}' && block.indent === indent);
        if (block.body && !block.wanted && closes) blankUntil.set(block.at + 1, at);
      }
      open.push({ at, indent, wanted: false, body: line.length < 300 && OPENS_BODY.test(line) });
    }
    const innermost = open.at(-1);
    if (innermost && marked.has(at + 1)) innermost.wanted = true;
  });
  for (let at = 0, until = 0; at < kept.length; at++) {
    until = Math.max(until, blankUntil.get(at) ?? 0);
    if (at < until) kept[at] = '';
  }
  return kept.join('\n');
}
