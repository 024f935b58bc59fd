import braces from 'braces';
import ignore from 'ignore';

export const MAX_ALTERNATIVES = 1000;

/** Whether its braces stand for too many patterns to write out. Nested ones are counted generously. */
export function hasTooManyAlternatives(pattern: string): boolean {
  let count = 1;
  const sizeOf = (list: string) => {
    const [, from, to] = /^(-?\d+|.)\.\.(-?\d+|.)(\.\.-?\d+)?$/.exec(list) ?? [];
    if (!from || !to) return list.split(',').length;
    return 1 + Math.abs(Number.isNaN(+from - +to) ? from.charCodeAt(0) - to.charCodeAt(0) : +from - +to);
  };
  for (let rest = pattern, before = ''; rest !== before; ) {
    before = rest;
    rest = rest.replace(/\{([^{}]*)\}/g, (_, list: string) => {
      count *= sizeOf(list);
      return '';
    });
  }
  return count > MAX_ALTERNATIVES;
}

/** As lines of a `.gitignore`, which has no braces, and where a leading `#` or `!` would be no part of a name. */
function linesOf(glob: string): string[] {
  const expands = /\{.*(,|\.\.).*\}/.test(glob) && !hasTooManyAlternatives(glob);
  const globs = expands ? braces(glob, { expand: true, keepEscaping: true, keepQuotes: true }) : [glob];
  return globs.map((each) => each.replace(/^\.\//, '/').replace(/^[#!]/, '\\$&'));
}

/**
 * Each pattern matches what it would in a `.gitignore`, and may have braces. A later `!pattern` takes back all that it
 * matches, where git would overrule it inside an ignored folder and so skip a file that was asked for by name.
 */
export function globMatcher(patterns: readonly string[]): (path: string) => boolean {
  const rules = patterns
    // `!*/` is written only to get round that rule of git's.
    .filter((pattern) => !/^!\*+\/$/.test(pattern))
    .map((pattern) => {
      const negated = pattern.startsWith('!');
      const lines = linesOf(pattern.slice(negated ? 1 : 0));
      return { negated, globs: ignore({ ignorecase: false, allowRelativePaths: true }).add(lines) };
    });
  return (path) => rules.findLast(({ globs }) => globs.ignores(path))?.negated === false;
}
