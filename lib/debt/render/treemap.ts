import { posix } from 'node:path';
import { hierarchy, treemap } from 'd3-hierarchy';
import { pushTo } from '../../repo/map/names.ts';
import { type Content, html } from '../../report/html/markup.ts';
import { visibleName } from '../../report/plain-text.ts';
import { count } from '../../report/wording.ts';
import type { DebtReport, Hotspot } from '../report.ts';

const [WIDTH, HEIGHT] = [1080, 600];
const HEADING = 16;
/** Of the monospaced type that the labels are set in. */
const CHARACTER_WIDTH = 6.7;
const FOLDERS = 24;

interface Node {
  name: string;
  children?: Node[];
  file?: Hotspot;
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
  const leaf = (file: Hotspot) => ({ name: posix.basename(file.path), file });
  return { name: '', children: [...folders].map(([name, own]) => ({ name, children: own.map(leaf) })) };
}

function fitted(name: string, width: number, keep: 'start' | 'end'): string {
  const room = Math.floor((width - 6) / CHARACTER_WIDTH);
  const characters = [...visibleName(name)];
  if (characters.length <= room) return characters.join('');
  if (room < 5) return '';
  return keep === 'start' ? `${characters.slice(0, room - 1).join('')}…` : `…${characters.slice(1 - room).join('')}`;
}

/** Each file as a box: its area is its length, and its colour its heat. */
export function treemapView({ hotspots, items, coverage }: DebtReport): Content {
  if (hotspots.length === 0) return false;
  const root = hierarchy(grouped(hotspots))
    .sum(({ file }) => file?.lines ?? 0)
    .sort((a, b) => (b.value ?? 0) - (a.value ?? 0));
  const layout = treemap<Node>()
    .size([WIDTH, HEIGHT])
    .round(true)
    .paddingInner(({ depth }) => (depth === 0 ? 5 : 1))
    .paddingTop(({ depth, y0, y1 }) => (depth === 1 && y1 - y0 > 2 * HEADING ? HEADING : 0));

  const boxes = layout(root)
    .descendants()
    .map(({ data: { name, file }, depth, x0, x1, y0, y1 }) => {
      const [width, height] = [x1 - x0, y1 - y0];
      if (depth === 0) return false;
      if (!file) {
        const text = height > 2 * HEADING && fitted(`${name}/`, width, 'end');
        return html`<text class="folder" x="${x0 + 1}" y="${y0 + 11}">${text}</text>`;
      }
      const own = items.filter(({ path }) => path === file.path).length;
      const facts = [count(file.lines, 'line'), count(file.changes, 'recent change'), `complexity ${file.complexity}`];
      facts.push(count(file.dependants, 'dependant'), count(own, 'open item'));
      const text = height > HEADING && fitted(own > 0 ? `● ${name}` : name, width, 'start');
      return html`<g class="heat-${Math.min(4, Math.floor(file.heat ** 0.7 * 5))}${own > 0 && ' indebted'}">
        <title>${visibleName(file.path)}: ${facts.join(', ')}</title>
        <rect x="${x0}" y="${y0}" width="${width}" height="${height}" rx="2"/>
        <text x="${x0 + 4}" y="${y0 + 13}">${text}</text></g>`;
    });
  const scope = hotspots.length < coverage.files ? `The hottest ${hotspots.length} files. ` : '';
  const swatches = [0, 1, 2, 3, 4].map((step) => html`<i class="heat-${step}"></i>`);
  return html`<div class="treemap" tabindex="0">
    <svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="Treemap of the hotspots that the table below lists">${boxes}</svg>
    </div>
    <p class="muted legend">${scope}Area is length. Colour is heat, from changes, complexity and dependants: cool ${swatches} hot.
    ${items.length > 0 && 'An outline marks a file with an open item.'}</p>`;
}

export const TREEMAP_STYLES = `
.treemap { overflow-x: auto; }
.treemap svg { display: block; width: 100%; min-width: 44rem; font: 11px var(--mono); }
.treemap rect { fill: var(--heat); }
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
