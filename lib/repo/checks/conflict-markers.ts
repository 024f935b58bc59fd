import type { ChangedFile } from '../changed-files.ts';
import { isProse, isTest } from '../file-kinds.ts';
import { changedLines } from '../hunks.ts';
import { type CheckResult, evidenceAt, isFixture } from './result.ts';

// `=======` alone also underlines a heading, so only the outer markers count.
const MARKER = /^(<{7}|>{7}) \S|^<{7}$/;

/** Whether the line is an example: in a code block of a document, or in a long string of a test. */
function isExample({ path, after }: ChangedFile, line: number): boolean {
  const above = after.slice(0, line - 1).join('\n');
  const inside = (fence: RegExp) => (above.match(fence)?.length ?? 0) % 2 === 1;
  if (isProse(path)) return inside(/^\s*(```|~~~|----$)/gm);
  return isTest(path) && [/(?<!\\)`/g, /"""/g, /'''/g].some(inside);
}

export function conflictMarkers(file: ChangedFile): CheckResult[] {
  const { path, after } = file;
  if (isFixture(path) || /\.(patch|diff|rej)$/.test(path)) return [];
  // Editing tools have a format of their own with the same brackets.
  const markers = changedLines(file.hunks).added.filter((line) => {
    const text = after[line - 1] ?? '';
    return MARKER.test(text) && !/ (SEARCH|REPLACE)$/.test(text);
  });
  const real = markers.slice(0, 20).filter((line) => !isExample(file, line));
  const [line] = real;
  if (line === undefined) return [];
  return [
    {
      check: 'conflict-marker',
      path,
      line,
      side: 'RIGHT',
      severity: isProse(path) ? 'major' : 'critical',
      category: 'correctness',
      title: 'A merge conflict marker was committed',
      body: 'This line is a marker that git leaves in a file with a conflict, so the merge here was not finished.',
      evidence: real.slice(0, 4).map((each) => evidenceAt(path, after, each)),
    },
  ];
}
