import type { ChangedFile } from '../../repo/change/changed-files.ts';
import { changedLines, type Row, rowsOf } from '../../repo/change/hunks.ts';
import { pushTo } from '../../repo/push-to.ts';
import { redact } from '../../secrets/redact.ts';
import { clip, visibleName } from '../plain-text.ts';
import { count } from '../wording.ts';
import { type Card, findingCard } from './finding-card.ts';
import { colouredLines } from './highlight.ts';
import { type Content, type Html, html } from './markup.ts';
import { badge } from './page.ts';

// The lines round a finding are always shown. These bound the rest, so that the page opens at once.
const MAX_PAGE_BYTES = 1_500_000;
const MAX_ROWS_IN_FILE = 1500;
const MAX_COLOURED_IN_FILE = 200_000;
const MAX_COLOURED_IN_PAGE = 1_500_000;
const MAX_FILES = 300;
const MAX_LINE_BYTES = 500;
const ROWS_ROUND_A_FINDING = 4;

const ROW_CLASSES = { '+': 'row added', '-': 'row removed', ' ': 'row' };
const gap = (text: string): Html => html`<div class="gap">${text}</div>`;

interface Budget {
  bytes: number;
  /** Characters that may still be coloured. */
  colours: number;
}

function grouped<K>(cards: Card[], keyOf: (card: Card) => K): Map<K, Card[]> {
  const groups = new Map<K, Card[]>();
  for (const card of cards) pushTo(groups, keyOf(card), card);
  return groups;
}

/** The index of the row that a finding ends on, or -1. A fixed finding's line is from an earlier commit. */
function anchorOf({ finding }: Card, rows: Row[]): number {
  if (finding.state === 'fixed') return -1;
  return rows.findIndex(({ mark, oldLine, newLine }) =>
    finding.side === 'LEFT' ? mark !== '+' && oldLine === finding.line : mark !== '-' && newLine === finding.line,
  );
}

/** Coloured from the top of the file, because a hunk can begin inside a comment or a string. */
function shownLines(path: string, lines: string[], budget: Budget): Content[] {
  const clipped = lines.map((line) => clip(line, MAX_LINE_BYTES));
  const size = clipped.reduce((sum, line) => sum + line.length + 1, 0);
  if (size > Math.min(MAX_COLOURED_IN_FILE, budget.colours)) return clipped;
  budget.colours -= size;
  return colouredLines(path, clipped);
}

/** A notebook's outputs and metadata are not reviewed, and would bury its code. */
function isOutsideCells({ cells, before, after }: ChangedFile, { mark, oldLine, newLine }: Row): boolean {
  const [code, raw, line] = mark === '-' ? [cells?.before, before, oldLine] : [cells?.after, after, newLine];
  return code?.[line - 1] === '' && raw[line - 1]?.trim() !== '"\\n",';
}

function rowsWithCards(file: ChangedFile, cards: Card[], budget: Budget, secrets?: readonly string[]): Content {
  const rows = file.hunks.flatMap((hunk) => rowsOf(hunk).map((row, index) => ({ ...row, startsHunk: index === 0 })));
  const anchored = grouped(cards, (card) => anchorOf(card, rows));
  const anchors = [...anchored.keys()].filter((at) => at >= 0);
  // Whole, because a private key runs over many lines.
  const linesOf = (side: string[]) => redact(side.join('\n'), secrets).split('\n');
  const lastRemoved = rows.findLast(({ mark }) => mark === '-')?.oldLine ?? 0;
  const before = shownLines(file.oldPath, linesOf(file.before).slice(0, lastRemoved), budget);
  const after = shownLines(file.path, linesOf(file.after).slice(0, rows.at(-1)?.newLine), budget);
  const drawn: Content[] = [];
  let hidden = 0;
  const closeGap = () => {
    if (hidden > 0) drawn.push(gap(`${count(hidden, 'line')} of the diff not shown`));
    hidden = 0;
  };

  rows.forEach((each, index) => {
    const { mark, oldLine, newLine, startsHunk } = each;
    const outside = isOutsideCells(file, each);
    const wanted = !outside && index < MAX_ROWS_IN_FILE && budget.bytes > 0;
    if (!wanted && !anchors.some((at) => Math.abs(at - index) <= (outside ? 0 : ROWS_ROUND_A_FINDING))) {
      hidden++;
      return;
    }
    if (startsHunk && hidden === 0 && newLine > 1) drawn.push(gap('⋯'));
    closeGap();
    const text = mark === '-' ? before[oldLine - 1] : after[newLine - 1];
    const cells = [mark !== '+' && oldLine, mark !== '-' && newLine, mark, text];
    const row = html`<div class="${ROW_CLASSES[mark]}">${cells.map((cell) => html`<span>${cell}</span>`)}</div>`;
    budget.bytes -= row.source.length;
    drawn.push(row, anchored.get(index)?.map(findingCard));
  });
  closeGap();
  return [drawn, anchored.get(-1)?.map(findingCard)];
}

function fileBox(path: string, notes: Content, content: Content): Html {
  return html`<details class="box file" open><summary><span class="path">${visibleName(path)}</span> ${notes}</summary>${content}</details>`;
}

function fileNotes({ status, oldPath, hunks }: ChangedFile, secrets?: readonly string[]): Html {
  const { added, removed } = changedLines(hunks);
  return html`<span class="size green">+${added.length}</span> <span class="size red">−${removed.length}</span>
    ${status !== 'modified' && badge(status)}
    ${status === 'renamed' && html`<span class="muted">from ${visibleName(redact(oldPath, secrets))}</span>`}`;
}

/** The diff with each finding under its line. Files with findings come first, those outside the diff included. */
export function diffView(files: ChangedFile[], cards: Card[], secrets?: readonly string[]): Content {
  const readable = new Map(
    files.filter(({ hunks }) => hunks.length > 0).map((file) => [redact(file.path, secrets), file]),
  );
  const byPath = grouped(cards, ({ finding }) => finding.path);
  const quiet = [...readable.keys()].filter((path) => !byPath.has(path));
  const changed = new Set(files.map(({ path }) => path));
  const budget = { bytes: MAX_PAGE_BYTES, colours: MAX_COLOURED_IN_PAGE };
  const boxes: Html[] = [];

  for (const path of [...byPath.keys(), ...quiet.slice(0, MAX_FILES)]) {
    const [file, own = []] = [readable.get(path), byPath.get(path)];
    if (own.length === 0 && budget.bytes <= 0) break;
    if (file) {
      boxes.push(fileBox(path, fileNotes(file, secrets), rowsWithCards(file, own, budget, secrets)));
    } else {
      const note = badge(changed.has(path) ? 'no diff to show' : 'not changed');
      boxes.push(html`<div class="outside">${fileBox(path, note, own.map(findingCard))}</div>`);
    }
  }
  const missing = byPath.size + quiet.length - boxes.length;
  const more = missing > 0 && html`<p class="muted">${count(missing, 'more file')} with no findings not shown.</p>`;
  return boxes.length > 0 && [boxes, more];
}
