const TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?|[[\]{}]/g;

/** Code would go unseen in the older format's `worksheets`, or under a key whose colon stands on a later line. */
function isPlainNotebook(lines: readonly string[]): boolean {
  try {
    const { cells, worksheets } = JSON.parse(lines.join('\n'));
    return Array.isArray(cells) && !worksheets && !lines.some((line) => /^\s*:/.test(line));
  } catch {
    return false;
  }
}

/**
 * A Jupyter notebook line for line, with the source of its cells as plain text and every other line empty. Where the
 * file has several lines of a cell on one, they are parted by line breaks. Undefined for any other file.
 */
export function cellsOf(path: string, lines: readonly string[]): string[] | undefined {
  if (!path.endsWith('.ipynb') || !isPlainNotebook(lines)) return undefined;
  /** The latest key at each depth. A list has none. */
  const keys: string[] = [];
  return lines.map((line) => {
    const texts: string[] = [];
    for (const [token, colon] of line.matchAll(TOKENS)) {
      if ('[{'.includes(token)) keys.push('');
      else if (']}'.includes(token)) keys.pop();
      else if (colon) keys[keys.length - 1] = JSON.parse(token.slice(0, -colon.length));
      else if (keys[0] === 'cells' && keys[2] === 'source') texts.push(JSON.parse(token).replace(/\r?\n$/, ''));
      else if (keys[0] === 'cells' && keys[2] === 'cell_type') texts.push(`# %% ${JSON.parse(token)} cell`);
    }
    return texts.join('\n');
  });
}
