import { posix } from 'node:path';
import { changedText, groupBy, type Piece } from './pieces.ts';
import { isPeripheral, touchesRiskyCode } from './risk.ts';

/** Fewer files than this are affordable, and each is read in its own setting. */
const LEAST_FILES = 100;
const SAMPLES = 5;

const tokensOf = (line: string) => line.match(/[\w$]+|\s+|./g) ?? [];

/** The tokens that differ between two versions of a line. */
function substitutions(before: string, after: string): string[] {
  const [old, now] = [tokensOf(before), tokensOf(after)];
  if (old.length === now.length) return old.flatMap((token, at) => (token === now[at] ? [] : `${token}\n${now[at]}`));
  while (old.length > 0 && old[0] === now[0]) for (const tokens of [old, now]) tokens.shift();
  while (old.length > 0 && old.at(-1) === now.at(-1)) for (const tokens of [old, now]) tokens.pop();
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

const isPlainEdit = ({ part, file }: Piece) => !part && file.status === 'modified' && file.oldMode === file.newMode;

/** The piece with the most changed lines, and others spread over the rest. */
function samplesOf(pieces: Piece[]): Piece[] {
  const step = Math.ceil(pieces.length / SAMPLES);
  return pieces.toSorted((a, b) => b.changedLines - a.changedLines).filter((_, at) => at % step === 0);
}

/** Where one mechanical edit repeats across very many files: each piece that need not be read, and the samples that are. */
export function sameEdits(pieces: Piece[]): Map<Piece, Piece[]> {
  const same = new Map<Piece, Piece[]>();
  if (pieces.length < LEAST_FILES) return same;
  for (const group of groupBy(pieces.filter(isPlainEdit), (piece) => [editOf(piece)]).values()) {
    if (group.length < LEAST_FILES) continue;
    // A harmless line does not speak for a risky one, nor a test for the code, so each kind has samples of its own.
    for (const kind of groupBy(group, (piece) => [`${touchesRiskyCode(piece)} ${isPeripheral(piece)}`]).values()) {
      const samples = samplesOf(kind);
      for (const piece of kind) if (!samples.includes(piece)) same.set(piece, samples);
    }
  }
  return same;
}
