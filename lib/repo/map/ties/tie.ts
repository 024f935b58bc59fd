import type { LineRange } from '../../syntax/parse.ts';
import type { Signal } from '../ranking/score.ts';
import type { Source } from '../resolve/source.ts';

/** A place in unchanged code that is known to depend on the change, or that the change is known to depend on. */
export interface Tie extends LineRange {
  source: Source;
  signal: Signal;
  /** The symbol or path behind it. */
  term: string;
  reason: string;
  cause: string;
  /** How much a reviewer needs to see it, from 0 to 10. */
  weight: number;
  /** It is part of a function, and needs the lines around it. */
  inContext?: boolean;
}
