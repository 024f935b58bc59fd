import picomatch from 'picomatch';

/**
 * Matches paths as a `.gitignore` would: a pattern with no slash matches at any depth, one that names a folder
 * matches all inside it, and a later `!pattern` takes a match back.
 */
export function globMatcher(patterns: readonly string[]): (path: string) => boolean {
  const rules = patterns.map((pattern) => {
    const negated = pattern.startsWith('!');
    const glob = pattern.slice(negated ? 1 : 0).replace(/\/$/, '');
    const rooted = glob.includes('/') ? glob.replace(/^\.?\//, '') : `**/${glob}`;
    // `dir/*` means the files directly in dir, as it does in every other tool that takes globs.
    const globs = glob.endsWith('/*') ? [rooted] : [rooted, `${rooted}/**`];
    return { negated, matches: picomatch(globs, { dot: true, nonegate: true }) };
  });
  return (path) => rules.findLast((rule) => rule.matches(path))?.negated === false;
}
