import { pushTo } from '../../repo/push-to.ts';
import type { Snapshot } from '../../repo/snapshot.ts';
import { splitFields } from '../../repo/text/text.ts';

export const RECENT_DAYS = 90;
/** A larger commit is a sweep, such as a reformatting, and says nothing of any one file. */
const MAX_COMMIT_FILES = 100;
const BOT =
  /\[bot\]|(?:^|[\s._<-])(?:ro)?bot(?:$|\s<|@)|\b(?:dependabot|renovate(?:bot)?|greenkeeper|github[ -]actions?|pre-commit-ci)\b/i;
const CONVENTIONAL = /^(feat|chore|docs?|tests?|refactor|style|perf|build|ci)(\(.*?\))?!?:/i;
const FIX = /\b(?:(?:bug|hot)?fix(?:e[sd]|ing)?|bugs?|regression|revert)\b/i;
const COSMETIC = /\b(?:typos?|spelling|lint\w*|formatting|docs|docstrings?)\b/i;

export interface Commit {
  commit: string;
  fix: boolean;
}

export interface RecentChanges {
  /** When the period starts, as git takes it. */
  since: string;
  /** By each file's present name. */
  changes: Map<string, Commit[]>;
}

const isFix = (subject: string): boolean => FIX.test(subject) && !CONVENTIONAL.test(subject) && !COSMETIC.test(subject);

/** What people changed in the days up to this commit. Not up to today, so that a commit's report stays the same. */
export async function recentChanges({ repo, id }: Snapshot, signal: AbortSignal): Promise<RecentChanges> {
  // The mailmap and inexact renames would fetch blobs.
  const log = ['log', '--no-mailmap', '--no-notes', '--encoding=UTF-8'];
  const end = Number(await repo.text([...log, '-1', '--format=%ct', id, '--'], { signal }));
  const since = `@${Math.max(1, end - RECENT_DAYS * 86_400)} +0000`;
  // The first commit, and the last of a shallow clone, seem to change every file.
  const which = ['--no-merges', '--min-parents=1', '--date-order', `--since=${since}`];
  const how = ['-M100%', '--name-status', '-z', '--format=tformat:/%H%x00%an <%ae>%x00%s'];
  const fields = splitFields(await repo.git([...log, ...which, ...how, id, '--'], { signal }));

  const changes = new Map<string, Commit[]>();
  const renamed = new Map<string, string>();
  for (let at = 0; at < fields.length; ) {
    const [commit = '', author = '', subject = ''] = fields.slice(at, at + 3);
    const paths: string[] = [];
    for (at += 3; fields[at]?.startsWith('/') === false; ) {
      const [status = '', path = '', to = ''] = fields.slice(at, at + 3);
      const moved = status.trim().startsWith('R');
      if (moved) renamed.set(path, renamed.get(to) ?? to);
      else paths.push(renamed.get(path) ?? path);
      at += moved ? 3 : 2;
    }
    if (BOT.test(author) || paths.length > MAX_COMMIT_FILES) continue;
    const change = { commit: commit.slice(1), fix: isFix(subject) };
    for (const path of paths) pushTo(changes, path, change);
  }
  return { since, changes };
}
