import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { changedLines } from '../../lib/repo/change/hunks.ts';
import { showPiece } from '../../lib/review/find/cross-file-prompt.ts';
import { piecesOf } from '../../lib/review/plan/pieces.ts';
import { changeOf } from '../support/change.ts';
import { numbered } from '../support/repository.ts';

it('shows each line under its own number, with removed lines numbered as in the base', async () => {
  const { files } = await changeOf({ 'a.js': 'one\ntwo\nthree\n' }, { 'a.js': 'zero\none\nthree\n' });
  expect(piecesOf(files[0], [])[0].view).toBe(
    '<changed_file path="a.js" status="modified">\n+   1|zero\n    2|one\n-   2|two\n    3|three\n</changed_file>',
  );
});

it('shows the enclosing function of an edit in a long file, and marks what it leaves out', async () => {
  const { files } = await changeOf({ 'a.js': numbered(900) }, { 'a.js': numbered(900, { 500: 'edited' }) });
  const { view } = piecesOf(files[0], [{ start: 300, end: 520 }])[0];
  expect(view).toMatch(/⋮\n {2}300\|line 300\n +⋮\n {2}460\|line 460\n/);
  expect(view).toMatch(/520\|line 520\n +⋮\n<\/changed_file>$/);
});

it('shows every changed line of a huge file in exactly one piece of bounded size', async () => {
  const edits = fc.array(fc.tuple(fc.integer({ min: 1, max: 3000 }), fc.nat(1500)), { minLength: 1, maxLength: 12 });
  const afters = (await fc.sample(edits, { numRuns: 8 })).map((places) =>
    numbered(3000, Object.fromEntries(places.map(([line, count]) => [line, `new\n`.repeat(count).concat('last')]))),
  );
  const filesOf = (texts) => Object.fromEntries(texts.map((text, index) => [`${index}.txt`, text]));
  const { files } = await changeOf(filesOf(afters.map(() => numbered(3000))), filesOf(afters));

  expect(files).toHaveLength(8);
  for (const file of files) {
    const pieces = piecesOf(file, []);
    const shown = (mark) => pieces.flatMap(({ view }) => [...view.matchAll(mark)].map((match) => Number(match[1])));
    expect({ added: shown(/^\+ *(\d+)\|/gm), removed: shown(/^- *(\d+)\|/gm) }).toEqual(changedLines(file.hunks));
    expect(Math.max(...pieces.map(({ rows }) => rows.length))).toBeLessThanOrEqual(600);
  }
});

it('shows lines that were only re-indented once', async () => {
  const body = numbered(6).replaceAll('line', 'run');
  const { files } = await changeOf({ 'a.py': body }, { 'a.py': `if ready:\n${body.replace(/^(?=.)/gm, '    ')}` });
  const rows = piecesOf(files[0], [])[0].view.split('\n');
  expect(rows.filter((row) => row.startsWith('-'))).toEqual([
    '-   1|run 1 [and 5 more lines, all only re-indented below]',
  ]);
  expect(rows.filter((row) => row.startsWith('+'))).toHaveLength(7);
});

it('shows a test without its suite, and only tells the cross-file pass of added tests', async () => {
  const edited = numbered(100).replace('line 50\n', 'edited\n');
  const { files } = await changeOf({ 'a.test.js': numbered(100) }, { 'a.test.js': edited, 'b.test.js': numbered(40) });
  const [old, added] = files.map((file) => piecesOf(file, [{ start: 1, end: 100 }])[0]);
  expect(old.view).not.toContain('line 40\n');
  expect(showPiece(old)).toContain('edited');
  expect(added.view).toContain('line 40\n');
  expect(showPiece(added)).toContain('[40 lines of tests are added.');
});
