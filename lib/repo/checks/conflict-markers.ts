import type { ChangedFile } from '../change/changed-files.ts';
import { changedLines } from '../change/hunks.ts';
import { isProse, isTest } from '../paths/file-kinds.ts';
import { parseExactly } from '../syntax/syntax-errors.ts';
import { type CheckResult, evidenceAt, isFixture } from './result.ts';

// `=======` alone also underlines a heading, so only the outer markers count.
const MARKER = /^(<{7}|>{7}) \S|^<{7}$/;

/** Whether the line is an example: in a code block of a document, or in a long string or a here-document. */
function isQuoted({ path, after }: ChangedFile, line: number): boolean {
  const above = after.slice(0, line - 1).join('\n');
  const inside = (fence: RegExp) => (above.match(fence)?.length ?? 0) % 2 === 1;
  if (isProse(path)) return inside(/^[ \t]*(```|~~~|----$)/gm);
  const opened = [...above.matchAll(/<<[<~-]? ?["'\\]?([A-Z]\w+)["']?(?=$|[ .,)]*$| [>|&])/gm)].at(-1);
  const here = opened && !new RegExp(`^[ \\t]*${opened[1]}\\b`, 'm').test(above.slice(opened.index));
  const raw = above.search(/(\br#+"(?![\s\S]*"#)|\bR"\w*\((?![\s\S]*\)\w*")|@"[^"]*$)/) >= 0;
  return here || raw || [/(?<!\\)`/g, /"""/g, /'''/g].some(inside);
}

export async function conflictMarkers(file: ChangedFile): Promise<CheckResult[]> {
  const { path, after } = file;
  if (isFixture(path) || /\.(patch|diff|rej)$/.test(path)) return [];
  // Editing tools have a format of their own with the same brackets.
  const markers = changedLines(file.hunks).added.filter((line) => {
    const text = after[line - 1] ?? '';
    return MARKER.test(text) && !/ (SEARCH|REPLACE)$/.test(text);
  });
  if (markers.length === 0) return [];
  const parsed = await parseExactly(path, after.join('\n'));
  const outside = markers.slice(0, 20).filter((line) => typeof parsed === 'object' || !isQuoted(file, line));
  // A real conflict can lie in a string too, but in a test or a document it is far more often an example.
  const real = outside.length > 0 || isTest(path) || isProse(path) ? outside : markers;
  const [line] = real;
  if (line === undefined) return [];
  return [
    {
      check: 'conflict-marker',
      // In Markdown, a row of `>` alone is a deep quotation.
      exact: outside.some((each) => !isProse(path) || after[each - 1]?.startsWith('<') || after.includes('=======')),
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
