import { posix } from 'node:path';
import type { Config } from '../../config/schema.ts';
import { globMatcher } from '../../repo/globs.ts';
import type { Piece } from './pieces.ts';
import { isSensitive, isTrivial, riskOf } from './risk.ts';

const SMALL_LINES = 20;
const SMALL_CHARACTERS = 8000;
const PIECES_IN_A_UNIT = 4;

export type ModelChoice = Config['models']['file'];

/** What one per-file pass reviews: a file, several small ones from one folder, or a part of a huge one. */
export interface Unit {
  pieces: Piece[];
  choice: ModelChoice;
  /** A trivial edit outside the sensitive paths, which gets a short look. */
  light: boolean;
  risk: number;
}

/** The units of a change, riskiest first. The same pieces and configuration always give the same plan. */
export function planUnits(pieces: Piece[], config: Config): Unit[] {
  const sensitiveToTeam = globMatcher(config.sensitivePaths);
  const overrides = config.paths.map((entry) => ({ ...entry, matches: globMatcher(entry.match) }));
  const units: Unit[] = [];
  const filling = new Map<string, Unit>();

  for (const piece of pieces) {
    const { path } = piece.file;
    const sensitive = isSensitive(path) || sensitiveToTeam(path);
    const light = !sensitive && isTrivial(piece);
    const matching = overrides.filter((entry) => entry.matches(path));
    const choice: ModelChoice = {
      model: matching.findLast((entry) => entry.model)?.model ?? config.models.file.model,
      effort: matching.findLast((entry) => entry.effort)?.effort ?? (light ? 'low' : config.models.file.effort),
    };
    const risk = riskOf(piece, sensitive);
    const small =
      !sensitive && !piece.part && piece.changedLines <= SMALL_LINES && piece.view.length <= SMALL_CHARACTERS;
    const group = JSON.stringify([posix.dirname(path), choice, light]);
    const open = small ? filling.get(group) : undefined;
    if (open && open.pieces.length < PIECES_IN_A_UNIT) {
      open.pieces.push(piece);
      open.risk = Math.max(open.risk, risk);
    } else {
      const unit = { pieces: [piece], choice, light, risk };
      units.push(unit);
      if (small) filling.set(group, unit);
    }
  }
  return units.sort((a, b) => b.risk - a.risk);
}

export interface Shard {
  index: number;
  count: number;
}

/** Dealt in turn, so that each shard has its share of the risky units. */
export const unitsOfShard = (units: Unit[], { index, count }: Shard): Unit[] =>
  units.filter((_, position) => position % count === index);
