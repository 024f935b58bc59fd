import { digest } from '../findings/digest.ts';
import type { Finding } from '../findings/finding.ts';
import type { Change } from '../repo/change.ts';
import { rowsOf } from '../repo/hunks.ts';
import { digestRows } from './prompts/diff-view.ts';

/** Names the author's edits to the files that a finding rests on. Moved lines, a rename and a rebase leave it as it is. */
export function basisOf(change: Change, { path, evidence }: Pick<Finding, 'path' | 'evidence'>): string {
  const paths = new Set([path, ...evidence.map((quote) => quote.path)]);
  const files = change.files.filter(
    (file) => file.hunks.length > 0 && (paths.has(file.path) || paths.has(file.oldPath)),
  );
  const edits = files.map((file) =>
    digestRows(
      file,
      file.hunks.flatMap(rowsOf).filter((row) => row.mark !== ' '),
    ),
  );
  return digest(edits.sort());
}
