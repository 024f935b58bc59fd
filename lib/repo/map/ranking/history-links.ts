import { isProse } from '../../paths/file-kinds.ts';
import type { Repository } from '../../repository.ts';
import { splitFields } from '../../text/text.ts';
import type { Edit } from '../edits.ts';
import { isSource } from '../names.ts';
import type { Link } from './link.ts';

const COMMITS = 1500;
/** A larger commit is a sweep, such as a reformatting, and ties nothing together. */
const MAX_COMMIT_FILES = 30;

/** The paths of each recent commit, newest first. Renames and the mailmap are off: either would fetch blobs. */
export async function readHistory(repo: Repository, tip: string): Promise<string[][]> {
  const flags = [
    '--no-merges',
    // The first commit, and the last of a shallow clone, seem to change every file.
    '--min-parents=1',
    '--no-renames',
    '--no-mailmap',
    '--no-notes',
    '--name-only',
    '-z',
    '--format=tformat:/',
  ];
  const output = await repo.git(['log', `-${COMMITS}`, ...flags, tip, '--'], { maxBytes: 16 * 1024 * 1024 });
  const commits: string[][] = [];
  for (const field of splitFields(output)) {
    if (field === '/') commits.push([]);
    else commits.at(-1)?.push(field.replace(/^\n/, ''));
  }
  return commits.filter((paths) => paths.length <= MAX_COMMIT_FILES);
}

/** How much a commit counts, given how many came after it. */
const freshness = (age: number, half: number) => half / (half + age);

/** Files that changed together with the edited ones, and how busy each file has been of late. */
export function historyLinks(history: string[][], edits: Edit[]): Link[] {
  const links: Link[] = [];
  for (const { file } of edits) {
    const partners = new Map<string, { count: number; weight: number }>();
    let [count, total] = [0, 0];
    history.forEach((paths, age) => {
      if (!paths.includes(file.oldPath)) return;
      const weight = freshness(age, 100);
      count++;
      total += weight;
      for (const path of paths) {
        const known = partners.get(path) ?? { count: 0, weight: 0 };
        partners.set(path, { count: known.count + 1, weight: known.weight + weight / Math.sqrt(paths.length) });
      }
    });
    const share = isSource(file.path) ? 1 : isProse(file.path) ? 0.1 : 0.5;
    for (const [path, partner] of partners) {
      links.push({
        path,
        signal: 'together',
        strength: (share * partner.weight) / (total + 0.3),
        reason: `changed together with ${file.path} in ${partner.count} of its ${count} recent commits`,
        causes: [file.path],
        slight: partner.count === 1,
      });
    }
  }
  const activity = new Map<string, number>();
  history.forEach((paths, age) => {
    for (const path of paths)
      activity.set(path, (activity.get(path) ?? 0) + freshness(age, 10) / Math.sqrt(paths.length));
  });
  for (const [path, strength] of activity) links.push({ path, signal: 'busy', strength });
  return links;
}
