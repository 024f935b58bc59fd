import type { Finding } from '../../findings/finding.ts';
import { rowsOf } from '../../repo/hunks.ts';
import { withContext } from '../plan/pieces.ts';
import type { Run } from '../run.ts';
import { showDiff, showRows } from './diff-view.ts';
import { fitting, numbered, sections, tag } from './layout.ts';

const NEAR_LINES = 40;
const HUNK_REACH = 120;
/** A short diff is shown whole, since a distant hunk can decide a verdict. */
const WHOLE_DIFF_ROWS = 150;
const OTHER_DIFFS_ROOM = 12_000;

type Spot = Pick<Finding, 'path' | 'line' | 'side'>;

/** The code around a spot: with the diff if the change touches the file there, and otherwise as it stands. */
export async function showSurroundings(
  { change }: Run,
  { path, line, side }: Spot,
  reach = HUNK_REACH,
): Promise<string> {
  const file = change.files.find((changed) => changed.path === path);
  const near = (at: number) => Math.abs(at - line) <= reach;
  const rows = file?.hunks.flatMap(rowsOf).filter((row) => near(side === 'LEFT' ? row.oldLine : row.newLine)) ?? [];
  if (file && rows.some((row) => row.mark !== ' ')) {
    return showRows(file, withContext(file, rows, [{ start: line - NEAR_LINES, end: line + NEAR_LINES }]));
  }
  const content = await change.head.read(path);
  if (content.kind !== 'text') return '';
  const start = Math.max(1, Math.min(line, content.lines.length) - NEAR_LINES);
  return tag('unchanged_lines', numbered(content.lines.slice(start - 1, line + NEAR_LINES), start), { path });
}

/** The surroundings of a finding, and the diffs of the other files that it rests on. */
export async function showScene(run: Run, finding: Spot & Pick<Finding, 'evidence'>): Promise<string> {
  const cited = new Set(finding.evidence.map(({ path }) => path));
  const others = run.change.files.filter(({ path, skip }) => !skip && path !== finding.path && cited.has(path));
  const own = run.change.files.find(({ path, skip }) => !skip && path === finding.path);
  const rows = own?.hunks.flatMap(rowsOf) ?? [];
  const reach = rows.length <= WHOLE_DIFF_ROWS ? Infinity : HUNK_REACH;
  return sections(await showSurroundings(run, finding, reach), ...fitting(others.map(showDiff), OTHER_DIFFS_ROOM));
}
