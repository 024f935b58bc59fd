import * as z from 'zod';
import { Evidence } from '../findings/finding.ts';

const Kind = z.enum(['latent-bug', 'security', 'error-handling', 'duplication', 'design', 'performance', 'rule']);
export const Impact = z.enum(['high', 'medium', 'low']);
export const Effort = z.enum(['hours', 'days', 'weeks']);

/** What the model says of an item. */
export const CLAIM = {
  kind: Kind,
  title: z.string(),
  body: z.string(),
  fix: z.string(),
  impact: Impact,
  effort: Effort,
};

/** One piece of debt. */
export const Item = z.object({
  /** Stays the same from night to night, through edits and renames. */
  id: z.string(),
  path: z.string(),
  line: z.number(),
  ...CLAIM,
  evidence: z.array(Evidence),
  /** The commit in which code last found the evidence. */
  commit: z.string(),
  /** Its lines have changed since, and the file has not been read again. */
  stale: z.boolean(),
  /** The versions of its files for which it was last sent back to the verifier. */
  basis: z.string().optional(),
  /** `undecided` is a verification that was paid for and gave no answer. */
  verdict: z.enum(['unverified', 'confirmed', 'refuted', 'undecided']),
  dismissed: z.boolean(),
  /** The day on which it was found. */
  since: z.string(),
});
export type Item = z.infer<typeof Item>;

const GAIN = { high: 9, medium: 3, low: 1 };
const WORK = { hours: 1, days: 2, weeks: 4 };

/** Impact against effort, and up to twice that in the hottest file. */
export function ranked(items: Item[], heatOf: (path: string) => number): Item[] {
  const score = ({ impact, effort, path }: Item) => (GAIN[impact] / WORK[effort]) * (1 + heatOf(path));
  return items.toSorted((a, b) => score(b) - score(a) || a.id.localeCompare(b.id));
}

export const today = (): string => new Date().toISOString().slice(0, 10);
