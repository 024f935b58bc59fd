import type { Evidence, Finding } from '../../findings/finding.ts';
import type { Change } from '../../repo/change/change.ts';
import { type Row, rowsOf } from '../../repo/change/hunks.ts';
import { findSymbol } from '../../repo/map/find-symbol.ts';
import { enclosingRanges } from '../../repo/syntax/enclosing.ts';
import { languageOf } from '../../repo/syntax/languages.ts';
import type { LineRange } from '../../repo/syntax/parse.ts';
import { cellsOf } from '../../repo/text/notebook.ts';
import { withContext } from '../plan/pieces.ts';
import { showRows } from './diff-view.ts';
import { fitting, numbered, sections, tag } from './layout.ts';

/** How far from a line its function is shown, and how far where it has none. */
const REACH = { own: { inFunction: 60, bare: 20 }, cited: { inFunction: 20, bare: 6 } };
/** A short diff is shown whole, since a distant hunk can decide a verdict. */
const WHOLE_DIFF_ROWS = 80;
const CITED_ROOM = 8000;
const DEFINITIONS = { names: 4, lines: 50, room: 6000 };

type Spot = Pick<Finding, 'path' | 'line' | 'side'>;

async function linesOf({ head }: Change, path: string): Promise<string[]> {
  const content = await head.read(path);
  return content.kind === 'text' ? (cellsOf(path, content.lines) ?? content.lines) : [];
}

async function rangeAround(path: string, lines: string[], line: number, reach: typeof REACH.own): Promise<LineRange> {
  const [around] = await enclosingRanges(path, lines.join('\n'), [line]);
  return {
    start: Math.max(1, line - reach.inFunction, Math.min(around?.start ?? line, line - reach.bare)),
    end: Math.min(lines.length, line + reach.inFunction, Math.max(around?.end ?? line, line + reach.bare)),
  };
}

/** The function around a spot: with the diff where the change touches it, and otherwise as it stands. */
export async function showSurroundings(change: Change, { path, line, side }: Spot, reach = REACH.own): Promise<string> {
  const file = change.files.find((changed) => changed.path === path);
  const all = file?.hunks.flatMap(rowsOf) ?? [];
  const lines = await linesOf(change, path);
  const at = side === 'LEFT' ? (all.find((row) => row.oldLine >= line)?.newLine ?? line) : line;
  const { start, end } = await rangeAround(path, lines, Math.min(at, lines.length), reach);
  const whole = reach === REACH.own && all.length <= WHOLE_DIFF_ROWS;
  const isNear = ({ newLine, oldLine }: Row) =>
    newLine >= start && newLine <= end + 1 && (side === 'RIGHT' || Math.abs(oldLine - line) <= reach.inFunction);
  const rows = whole ? all : all.filter(isNear);
  if (file && rows.some((row) => row.mark !== ' ')) return showRows(file, withContext(file, rows, [{ start, end }]));
  return tag('unchanged_lines', numbered(lines.slice(start - 1, end), start), { path });
}

const shows = (text: string, { line, quote }: Pick<Evidence, 'line' | 'quote'>) =>
  text.includes(`${line}|${quote.split('\n')[0]}`);

const pathIn = (excerpt: string) => /path="[^"]*"/.exec(excerpt)?.[0];

/** An excerpt without the numbered rows that earlier ones of the same file have shown. */
function withoutRowsOf(earlier: string[], excerpt: string): string {
  const sameFile = earlier.filter((other) => pathIn(other) === pathIn(excerpt));
  const seen = new Set(sameFile.flatMap((other) => other.match(/^[ +-] *\d+\|.*/gm) ?? []));
  const rows = excerpt.split('\n');
  return rows.filter((row) => !seen.has(row)).join('\n');
}

/** The surroundings of a finding, and those of the other lines that it rests on. */
export async function showScene(change: Change, finding: Spot & Pick<Finding, 'evidence'>): Promise<string> {
  const shown = [await showSurroundings(change, finding)];
  for (const item of finding.evidence) {
    if (item.source === 'rule' || item.source === 'dependency' || shown.some((text) => shows(text, item))) continue;
    const path = change.files.find(({ oldPath }) => item.source === 'base' && oldPath === item.path)?.path ?? item.path;
    const text = await showSurroundings(change, { ...item, path, side: item.source ? 'LEFT' : 'RIGHT' }, REACH.cited);
    shown.push(withoutRowsOf(shown, text));
  }
  return sections(shown[0], ...fitting(shown.slice(1), CITED_ROOM));
}

/** The definitions of what a claim names in backticks, where there is no doubt which is meant and `scene` lacks it. */
export async function showNamed(
  change: Change,
  { path, title, body }: Pick<Finding, 'path' | 'title' | 'body'>,
  scene: string,
) {
  const names = [...`${title} ${body}`.matchAll(/`([A-Za-z_$][\w$.:]{3,})(?:\([^`]*)?`/g)].map(([, name = '']) => name);
  const bodies = [...new Set(names)].slice(0, DEFINITIONS.names).map(async (name) => {
    const { definitions } = await findSymbol(change.head, name).catch(() => ({ definitions: [] }));
    const own = definitions.filter((definition) => definition.path === path);
    // Elsewhere, a field or a name in another language is most often a namesake.
    const others = definitions.filter((each) => languageOf(each.path) === languageOf(path) && each.endLine > each.line);
    const [only, other] = own.length > 0 ? own : others;
    if (!only || other || shows(scene, { line: only.line, quote: only.text })) return '';
    const lines = (await linesOf(change, only.path)).slice(
      only.line - 1,
      Math.min(only.endLine, only.line + DEFINITIONS.lines),
    );
    return tag('definition', numbered(lines, only.line), { path: only.path });
  });
  return sections(...fitting([...new Set(await Promise.all(bodies))], DEFINITIONS.room));
}
