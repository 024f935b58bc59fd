import type { FollowUp, Reply, Report, Walkthrough } from '../../findings/report.ts';
import type { Failure } from '../../findings/usage.ts';
import type { Related } from '../../repo/map/map.ts';
import type { Checked } from '../evidence/sources.ts';
import type { Piece } from '../plan/pieces.ts';
import type { Unit } from '../plan/units.ts';
import type { Candidate } from './candidate.ts';

/** What code alone has learnt. */
export interface Survey {
  related: Related[];
  /** Undefined if the checks could not be made. */
  checks: Candidate[] | undefined;
  /** What could not be made, a sentence each. */
  gaps: string[];
}

export interface UnitResult {
  unit: Unit;
  candidates: Candidate[];
  /** What code elsewhere may rely on and is now different. */
  contracts: string[];
  failure?: Failure;
}

/** The cross-file pass holds the candidate of this name to be wrong. */
export interface Objection extends Checked {
  candidate: string;
  reason: string;
}

export interface CrossFileResult {
  candidates: Candidate[];
  objections: Objection[];
  /** The names of candidates that it found true, and the ids of earlier findings that may be fixed. */
  agreed: string[];
  addressed: string[];
  summary: string;
  walkthrough?: Walkthrough;
  requirements: Report['requirements'];
  followUps: FollowUp[];
  replies: Reply[];
  seen: Pick<Report['memory'], 'crossChecked' | 'crossFileKey'>;
}

/** What the find stage gives, or any part of it. */
export interface Found {
  survey?: Survey;
  /** What the project's own commands showed, where there is a sandbox. If `complete`, nothing else fails. */
  commands?: { ran: string[]; complete: boolean; candidates: Candidate[] };
  units: UnitResult[];
  /** Empty where the pass was needless, and undefined until that is known. */
  crossFile?: { result?: CrossFileResult; failure?: Failure };
}

/** Parts in the order in which they came. A later result for a unit takes the place of an earlier one. */
export function joinFound(parts: Partial<Found>[]): Found {
  const units = new Map<Piece | undefined, UnitResult>();
  for (const result of parts.flatMap((part) => part.units ?? [])) units.set(result.unit.pieces[0], result);
  const pathOf = ({ unit }: UnitResult) => `${unit.pieces[0]?.file.path} ${unit.pieces[0]?.part}`;
  return {
    survey: parts.findLast((part) => part.survey)?.survey,
    commands: parts.findLast((part) => part.commands)?.commands,
    // In an order that does not depend on which ended first.
    units: [...units.values()].sort((a, b) => b.unit.risk - a.unit.risk || (pathOf(a) < pathOf(b) ? -1 : 1)),
    crossFile: parts.findLast((part) => part.crossFile)?.crossFile,
  };
}

export const candidatesIn = ({ survey, commands, units, crossFile }: Found): Candidate[] => [
  ...(commands?.candidates ?? []),
  ...(survey?.checks ?? []),
  ...units.flatMap(({ candidates }) => candidates),
  ...(crossFile?.result?.candidates ?? []),
];

export const lacksMoney = (result: { failure?: Failure } | undefined): boolean => result?.failure?.kind === 'budget';
