import type { Signal } from './score.ts';

/** One tie between the change and an unchanged file. One without a reason can raise a file, but not put it on the map. */
export interface Link {
  path: string;
  signal: Signal;
  /** About 1 for a tie that this file alone has, and less the more files share it. */
  strength: number;
  reason?: string;
  causes?: string[];
  /** The name or literal behind it. */
  term?: string;
  /** It may be chance, so it is given as a reason only where there is no better one. */
  slight?: boolean;
}
