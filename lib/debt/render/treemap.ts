import { posix } from 'node:path';
import { hierarchy, treemap } from 'd3-hierarchy';
import { pushTo } from '../../repo/push-to.ts';
import { type Content, html } from '../../report/html/markup.ts';
import { visibleName } from '../../report/plain-text.ts';
import { count } from '../../report/wording.ts';
import type { DebtReport, Hotspot } from '../report.ts';
import { reasonOf } from './wording.ts';

const [WIDTH, HEIGHT] = [1080, 600];
const HEADING = 16;
/** Of the monospaced type that the labels are set in. */
const CHARACTER_WIDTH = 6.7;
const FOLDERS = 16;
/** More would leave most of them too small for a name. */
const TILES = 80;
const LINE_HEIGHT = 13;

interface Node {
  name: string;
  children?: Node[];
  file?: Hotspot;
}

/** The shortest end of a path that no other tile shares, so that one `index.ts` is told from the next. */
function distinctName(path: string, files: Hotspot[]): string {
  const parts = path.split('/');
  const ends = parts.map((_, index) => parts.slice(-1 - index).join('/'));
  return (
    ends.find((end) => !files.some((other) => other.path !== path && `/${other.path}`.endsWith(`/${end}`))) ?? path
  );
}

/** By folder. The deepest and smallest folders are merged into their parents until few enough are left to label. */
function grouped(files: Hotspot[]): Node {
  const folders = new Map<string, Hotspot[]>();
  for (const file of files) pushTo(folders, posix.dirname(file.path), file);
  // With all that is below it, so that a folder outlasts its subfolders.
  const sizes = new Map<string, number>();
  for (const { path, lines } of files) {
    for (let name = posix.dirname(path); name !== posix.dirname(name); name = posix.dirname(name)) {
      sizes.set(name, (sizes.get(name) ?? 0) + lines);
    }
  }
  const size = (name: string) => sizes.get(name) ?? 0;
  while (folders.size > FOLDERS) {
    const [smallest] = [...folders.keys()].filter((name) => sizes.has(name)).sort((a, b) => size(a) - size(b));
    if (smallest === undefined) break;
    for (const file of folders.get(smallest) ?? []) pushTo(folders, posix.dirname(smallest), file);
    folders.delete(smallest);
  }
  const leaf = (file: Hotspot) => ({ name: distinctName(file.path, files), file });
  return { name: '', children: [...folders].map(([name, own]) => ({ name, children: own.map(leaf) })) };
}

/** The name in as many rows as fit, broken between its words where it can be. One that is too long loses its start. */
function fitted(name: string, width: number, most: number): string[] {
  const room = Math.floor((width - 6) / CHARACTER_WIDTH);
  if (room < 2 || most < 1) return [];
  const rows: string[] = [];
  const words = visibleName(name).split(/(?<=[/_ -])|(?=\.)|(?<=[a-z])(?=[A-Z])/);
  for (const word of words.flatMap((each) => each.match(new RegExp(`.{1,${room}}`, 'gu')) ?? [])) {
    const last = rows.pop() ?? '';
    rows.push(...([...last, ...word].length <= room ? [last + word] : [last, word]));
  }
  if (rows.length <= most) return rows;
  const characters = [...rows.join('')];
  const kept = characters.length > room * most ? ['…', ...characters.slice(1 - room * most)] : characters;
  return kept.join('').match(new RegExp(`.{1,${room}}`, 'gu')) ?? [];
}

/** Each file as a box: its area grows with its length, and its colour with its heat. The first `listed` bear their rank. */
export function treemapView({ hotspots: all, items, coverage }: DebtReport, listed: number): Content {
  const hotspots = all.slice(0, TILES);
  if (hotspots.length === 0) return false;
  const root = hierarchy(grouped(hotspots))
    .sum(({ file }) => (file?.lines ?? 0) ** 0.7)
    .sort((a, b) => (b.value ?? 0) - (a.value ?? 0));
  const layout = treemap<Node>()
    .size([WIDTH, HEIGHT])
    .round(true)
    .paddingInner(({ depth }) => (depth === 0 ? 8 : 3))
    .paddingTop(({ depth, y0, y1 }) => (depth === 1 && y1 - y0 > 2 * HEADING ? HEADING : 0));

  const boxes = layout(root)
    .descendants()
    .map(({ data: { name, file }, depth, x0, x1, y0, y1 }) => {
      const [width, height] = [x1 - x0, y1 - y0];
      if (depth === 0) return false;
      if (!file) {
        const text = height > 2 * HEADING && fitted(name === '.' ? 'top level' : `${name}/`, width, 1);
        return html`<text class="folder" x="${x0 + 1}" y="${y0 + 11}">${text}</text>`;
      }
      const own = items.filter(({ path }) => path === file.path).length;
      const rank = hotspots.indexOf(file) + 1;
      const rows = fitted(rank <= listed ? `${rank} ${name}` : name, width, Math.floor((height - 4) / LINE_HEIGHT));
      const label = rows.map(
        (row, index) => html`<text x="${x0 + 4}" y="${y0 + LINE_HEIGHT * (index + 1)}">${row}</text>`,
      );
      return html`<g class="heat-${Math.min(4, Math.floor(file.heat * 5))}${own > 0 && ' indebted'}${rank <= listed && ' listed'}">
        <title>${visibleName(file.path)}, ${count(file.lines, 'line')}. ${reasonOf(file)} ${own > 0 && `${count(own, 'open item')}.`}</title>
        <rect x="${x0}" y="${y0}" width="${width}" height="${height}" rx="2"/>${label}</g>`;
    });
  const scope = hotspots.length < coverage.files ? `The hottest ${hotspots.length} files. ` : '';
  const swatches = [0, 1, 2, 3, 4].map((step) => html`<i class="heat-${step}"></i>`);
  return html`<div class="treemap" tabindex="0">
    <svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="Treemap of the hotspots that are listed below">${boxes}</svg>
    </div>
    <p class="muted legend">${scope}A longer file is larger, and a number is its place in the list below. Colour is heat, from changes, fixes, complexity and dependants: cool ${swatches} hot.
    ${items.length > 0 && 'An outline marks a file with an open item.'}</p>`;
}

export const TREEMAP_STYLES = `
.treemap { overflow-x: auto; }
.treemap svg { display: block; width: 100%; min-width: 44rem; font: 11px var(--mono); }
.treemap rect { fill: var(--heat); stroke: color-mix(in srgb, var(--ink) 22%, transparent); }
.treemap .listed { font-weight: 700; }
.treemap text { fill: var(--on, var(--ink)); pointer-events: none; }
.treemap .folder { fill: var(--grey); }
.treemap .indebted rect, .treemap g:hover rect { stroke: var(--ink); stroke-width: 1.5; }
.legend i { display: inline-block; width: 1.1em; height: .8em; background: var(--heat); }
.heat-0 { --heat: light-dark(#e6e3da, #272b33); }
.heat-1 { --heat: light-dark(#f3dcb0, #4b3f2b); }
.heat-2 { --heat: light-dark(#f2b573, #7d4f24); }
.heat-3 { --heat: light-dark(#e6814f, #a9481f); }
.heat-4 { --heat: light-dark(#b93226, #d1302a); --on: #fff; }
`;
