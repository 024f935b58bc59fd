// `node test/bench/false-alarms.ts FROM TO REPOSITORY...` runs the checks that need no model on merged commits, and prints
// a line of JSON for each. A repository's commits are ranked by their ids, so `0 100` and `100 200` are two fair samples.
import { execFileSync } from 'node:child_process';
import { loadChange, resolveRange } from '../../lib/repo/change/change.ts';
import { runChecks } from '../../lib/repo/checks/checks.ts';
import { Repository } from '../../lib/repo/repository.ts';
import { grammarOf } from '../../lib/repo/syntax/languages.ts';

const RECENT = 800;

/** Of the main line's recent commits, those that change source code. A merge counts as all that it brought in. */
function commitsOf(dir: string): string[] {
  const flags = ['--first-parent', '--diff-merges=first-parent', '--min-parents=1', '--name-only', '--no-renames'];
  const log = execFileSync('git', ['-C', dir, 'log', `-${RECENT}`, ...flags, '--format=%x00%H'], {
    maxBuffer: 2 ** 28,
  });
  const commits = String(log)
    .split('\0')
    .map((entry) => entry.split('\n'));
  return commits.flatMap(([id = '', ...paths]) => (paths.some(grammarOf) ? id : [])).sort();
}

const [from, to, ...dirs] = process.argv.slice(2);
for (const dir of dirs) {
  const repo = await Repository.open(dir);
  for (const head of commitsOf(dir).slice(Number(from), Number(to))) {
    const change = await loadChange(await resolveRange(repo, { base: `${head}^`, head }));
    const grammars = change.files.filter(({ skip }) => !skip).map(({ path }) => grammarOf(path) ?? 'other');
    console.log(JSON.stringify({ dir, head, grammars, results: await runChecks(change) }));
  }
  await repo.close();
}
