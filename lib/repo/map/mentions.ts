import { GitError } from '../git.ts';
import { pushTo } from '../push-to.ts';
import type { Snapshot } from '../snapshot.ts';

const MAX_BYTES = 6 * 1024 * 1024;
const ATTEMPTS = 3;

/** For each term, the lines of each file that has it. */
export type Mentions = Map<string, Map<string, number[]>>;

/** Shares prefixes, so that hundreds of terms cost little more than one. Longer terms are tried first. */
function alternation(terms: string[]): string {
  const byFirst = new Map<string, string[]>();
  for (const term of terms) {
    const [first] = term;
    if (first) pushTo(byFirst, first, term.slice(first.length));
  }
  const branches = [...byFirst].map(
    ([first, rests]) => first.replace(/[$()*+.?[\\\]^{|}]/, '\\$&') + alternation(rests),
  );
  if (branches.length > 0 && terms.includes('')) branches.push('');
  return branches.length > 1 ? `(?:${branches.join('|')})` : branches.join('');
}

async function grep(snapshot: Snapshot, terms: string[]): Promise<Buffer> {
  const flags = ['-I', '-n', '-z', '-o', '--heading', '--no-column', '--no-recurse-submodules', '-f', '-'];
  const run = (syntax: string[], input: string) =>
    snapshot.repo.git(['grep', ...flags, ...syntax, snapshot.id, '--'], { input, allow: [1], maxBytes: MAX_BYTES });
  try {
    return await run(['-P'], `(?<!\\w)${alternation(terms)}(?!\\w)`);
  } catch (error) {
    // Some builds of git lack PCRE, and PCRE limits a pattern's size. Fixed strings find the same, more slowly.
    if (!(error instanceof GitError && /PCRE|Perl|too large/.test(error.message))) throw error;
    return run(['-F', '-w'], terms.join('\n'));
  }
}

/** A file's name stands on a row of its own, followed by rows of `LINE NUL TERM`. */
function parse(output: Buffer, prefix: string): Mentions {
  const mentions: Mentions = new Map();
  let path = '';
  for (const row of output.toString().split('\n').slice(0, -1)) {
    const split = row.indexOf('\0');
    if (split < 0) {
      path = row.startsWith(prefix) ? row.slice(prefix.length) : `${path}\n${row}`;
      continue;
    }
    const term = row.slice(split + 1);
    const files = mentions.get(term) ?? new Map<string, number[]>();
    mentions.set(term, files);
    pushTo(files, path, Number(row.slice(0, split)));
  }
  return mentions;
}

/** Where these terms stand as whole words. Terms that flood the answer say little, and are given up for the rest. */
export async function findMentions(snapshot: Snapshot, terms: string[]): Promise<Mentions> {
  const found: Mentions = new Map();
  let wanted = terms;
  for (let attempt = 0; attempt < ATTEMPTS && wanted.length > 0; attempt++) {
    const output = await grep(snapshot, wanted);
    const mentions = parse(output, `${snapshot.id}:`);
    for (const [term, files] of mentions) found.set(term, files);
    if (output.length < MAX_BYTES) break;
    const counts = new Map([...mentions].map(([term, files]) => [term, [...files.values()].flat().length]));
    const mean = [...counts.values()].reduce((sum, count) => sum + count, 0) / wanted.length;
    wanted = wanted.filter((term) => (counts.get(term) ?? 0) < mean);
  }
  return found;
}
