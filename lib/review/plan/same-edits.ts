import { posix } from 'node:path';
import { pushTo } from '../../repo/push-to.ts';
import { changedText, type Piece } from './pieces.ts';

/** Fewer files than this are affordable, and each is read in its own setting. */
const LEAST_FILES = 100;
const SAMPLES = 5;

const tokensOf = (line: string) => line.match(/[\w$]+|\s+|./g) ?? [];

/** The tokens that differ between two versions of a line. */
function substitutions(before: string, after: string): string[] {
  const [old, now] = [tokensOf(before), tokensOf(after)];
  if (old.length === now.length) return old.flatMap((token, at) => (token === now[at] ? [] : `${token}\n${now[at]}`));
  while (old.length > 0 && old[0] === now[0]) [old, now].map((tokens) => tokens.shift());
  while (old.length > 0 && old.at(-1) === now.at(-1)) [old, now].map((tokens) => tokens.pop());
  return [`${old.join('')}\n${now.join('')}`];
}

/** What an edit does, apart from where. Lines that were not replaced one for one count with their whole text. */
function editOf(piece: Piece): string {
  const [removed, added] = [changedText(piece, '-'), changedText(piece, '+')];
  // A line that has moved is removed in one run of rows and added in another.
  const runs = piece.rows
    .map(({ mark }) => mark)
    .join('')
    .split(' ');
  const steps = runs.every((run) => run.replaceAll('+', '').length * 2 === run.length)
    ? [...new Set(removed.flatMap((line, at) => substitutions(line, added[at] ?? '')))].sort()
    : [removed, added];
  return JSON.stringify([posix.extname(piece.file.path), steps]);
}

/** Where one mechanical edit repeats across very many files: each piece that need not be read, and the samples that are. */
export function sameEdits(pieces: Piece[]): Map<Piece, Piece[]> {
  const groups = new Map<string, Piece[]>();
  for (const piece of pieces.length < LEAST_FILES ? [] : pieces) {
    if (piece.part || piece.file.status !== 'modified' || piece.file.oldMode !== piece.file.newMode) continue;
    const edit = editOf(piece);
    pushTo(groups, edit, piece);
  }
  const same = new Map<Piece, Piece[]>();
  for (const group of groups.values()) {
    if (group.length < LEAST_FILES) continue;
    const samples = group.filter((_, at) => at % Math.ceil(group.length / SAMPLES) === 0);
    for (const piece of group) if (!samples.includes(piece)) same.set(piece, samples);
  }
  return same;
}
