import type { Config } from '../../config/schema.ts';
import type { ChangedFile } from '../../repo/change/changed-files.ts';
import { rowsOf } from '../../repo/change/hunks.ts';
import { isTest } from '../../repo/paths/file-kinds.ts';
import { globMatcher } from '../../repo/paths/globs.ts';
import { enclosingRanges } from '../../repo/syntax/enclosing.ts';
import { groupBy, isShownWhole, type Piece, piecesOf } from './pieces.ts';
import { isSensitive } from './risk.ts';
import { sameEdits } from './same-edits.ts';
import { type Tie, tiesOf } from './ties.ts';
import { type Unit, unitsOf } from './units.ts';

export interface Plan {
  /** Every changed file. Those that are skipped say why. */
  files: ChangedFile[];
  /** Riskiest first. */
  units: Unit[];
  ties: Tie[];
  /** The pieces that are in no unit, because each has the same edit as these samples. */
  same: Map<Piece, Piece[]>;
}

async function inEnclosingCode(file: ChangedFile): Promise<Piece[]> {
  const lines = file.hunks.flatMap(rowsOf).flatMap((row) => (row.mark === ' ' ? [] : row.newLine));
  return piecesOf(file, await enclosingRanges(file.path, file.after.join('\n'), lines));
}

/** Divides a change into the units of the per-file passes. The same files and configuration always give the same plan. */
export async function planReview(files: ChangedFile[], config: Config): Promise<Plan> {
  const sensitiveToTeam = globMatcher(config.sensitivePaths);
  const sensitive = (path: string) => isSensitive(path) || sensitiveToTeam(path);
  const bare = files.flatMap((file) => (file.skip ? [] : piecesOf(file, [])));
  const alike = sameEdits(bare.filter(({ file }) => !sensitive(file.path)));

  const piecesByFile = groupBy(bare, (piece) => (alike.has(piece) ? [] : [piece.file]));
  for (const file of piecesByFile.keys()) {
    if (!isShownWhole(file) && !isTest(file.path)) piecesByFile.set(file, await inEnclosingCode(file));
  }
  const pieces = [...piecesByFile.values()].flat();
  const ties = tiesOf(pieces);
  const same = new Map(
    [...alike].map(([piece, samples]) => [piece, samples.flatMap(({ file }) => piecesByFile.get(file) ?? [])]),
  );
  return { files, units: unitsOf(pieces, ties, config, sensitive), ties, same };
}
