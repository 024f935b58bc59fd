import type { Config } from '../../config/schema.ts';
import { digest } from '../../findings/digest.ts';
import { globMatcher } from '../../repo/paths/globs.ts';
import type { Piece } from './pieces.ts';
import { isTrivial, riskOf } from './risk.ts';
import type { Tie } from './ties.ts';

/** What one conversation reads with care. */
const UNIT = { lines: 500, characters: 48_000, pieces: 16 };
/** An edit this small is not worth a conversation, so it may take a unit a little past its size. */
const RIDER_LINES = 12;

export type ModelChoice = Config['models']['file'];

/** What one per-file pass reviews: files that belong together, a whole small change, or a part of a huge file. */
export interface Unit {
  pieces: Piece[];
  choice: ModelChoice;
  /** Only trivial edits outside the sensitive paths, which get a short look. */
  light: boolean;
  risk: number;
}

const sum = (pieces: Piece[], of: (piece: Piece) => number) => pieces.reduce((total, piece) => total + of(piece), 0);
const linesIn = (pieces: Piece[]) => sum(pieces, ({ changedLines }) => changedLines);
const fits = (pieces: Piece[], stretch = 1) =>
  pieces.length <= UNIT.pieces * stretch &&
  linesIn(pieces) <= UNIT.lines * stretch &&
  sum(pieces, ({ view }) => view.length) <= UNIT.characters * stretch;

/** Joins tied pieces while they fit into a unit. */
function coupled(pieces: Piece[], ties: Tie[]): Piece[][] {
  const groupOf = new Map(pieces.map((piece) => [piece, [piece]]));
  for (const { from, to } of ties) {
    const [one, other] = [groupOf.get(from), groupOf.get(to)];
    if (!one || !other || one === other) continue;
    const joined = [...one, ...other];
    if (fits(joined)) for (const piece of joined) groupOf.set(piece, joined);
  }
  return [...new Set(groupOf.values())];
}

/** Bits that paths in one folder begin with alike. */
const addressOf = ({ file, part }: Piece) =>
  [...file.path.split('/'), part?.split(' ')[0]]
    .map((name) => Number.parseInt(digest(name).slice(0, 6), 16).toString(2).padStart(24, '0'))
    .join('');

/**
 * Halves the groups by their addresses until each half fits. Filling units in turn would pack them tighter, but then
 * one edited file could shift all the others, and the next push would pay for every unit again.
 */
function divided(groups: { pieces: Piece[]; address: string }[], bit = 0): Piece[][] {
  const pieces = groups.flatMap((group) => group.pieces);
  if (groups.length === 1 || fits(pieces)) return pieces.length > 0 ? [pieces] : [];
  const sides = (at: number) =>
    ['0', '1'].map((value) => groups.filter(({ address }) => (address[at] ?? '0') === value));
  const longest = groups.reduce((most, { address }) => Math.max(most, address.length), 0);
  let at = bit;
  while (at < longest && sides(at).some((side) => side.length === 0)) at++;
  if (at === longest) return groups.map((group) => group.pieces);
  const [left = [], right = []] = sides(at).map((side) => divided(side, at + 1));
  // Where the halves meet, two units that have room become one.
  const [last = [], first = []] = [left.at(-1), right[0]];
  const joined = [...last, ...first];
  const rides = Math.min(linesIn(last), linesIn(first)) <= RIDER_LINES;
  return fits(joined, rides ? 1.25 : 1) ? [...left.slice(0, -1), joined, ...right.slice(1)] : [...left, ...right];
}

/** The units of a change, riskiest first. The same pieces and configuration always give the same units. */
export function unitsOf(pieces: Piece[], ties: Tie[], config: Config, isSensitive: (path: string) => boolean): Unit[] {
  const overrides = config.paths.map((entry) => ({ ...entry, matches: globMatcher(entry.match) }));
  const byChoice = new Map<string, { model: string; effort?: ModelChoice['effort']; pieces: Piece[] }>();
  for (const piece of pieces) {
    const matching = overrides.filter((entry) => entry.matches(piece.file.path));
    const model = matching.findLast((entry) => entry.model)?.model ?? config.models.file.model;
    const effort = matching.findLast((entry) => entry.effort)?.effort;
    const alike = byChoice.get(`${model} ${effort}`) ?? { model, effort, pieces: [] };
    alike.pieces.push(piece);
    byChoice.set(`${model} ${effort}`, alike);
  }
  const order = new Map(pieces.map((piece, at) => [piece, at]));
  const inOrder = (some: Piece[]) => some.toSorted((a, b) => (order.get(a) ?? 0) - (order.get(b) ?? 0));

  const units = [...byChoice.values()].flatMap(({ model, effort, pieces: alike }) => {
    const groups = coupled(alike, ties).map((group) => ({
      pieces: group,
      address: group.map(addressOf).sort()[0] ?? '',
    }));
    return divided(groups).map((own): Unit => {
      const light = own.every((piece) => !isSensitive(piece.file.path) && isTrivial(piece));
      const risk = Math.max(...own.map((piece) => riskOf(piece, isSensitive(piece.file.path))));
      const choice = { model, effort: effort ?? (light ? 'low' : config.models.file.effort) };
      return { pieces: inOrder(own), choice, light, risk };
    });
  });
  return units.sort((a, b) => b.risk - a.risk);
}

export interface Shard {
  index: number;
  count: number;
}

/** Dealt in turn, so that each shard has its share of the risky units. */
export const unitsOfShard = (units: Unit[], { index, count }: Shard): Unit[] =>
  units.filter((_, position) => position % count === index);
