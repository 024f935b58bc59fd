import * as z from 'zod';
import { Category } from '../findings/finding.ts';
import { OUTCOMES_KEY } from './layout.ts';
import type { Table } from './table.ts';

const KEEP_SECONDS = 365 * 86_400;

/** What became of one inline comment. */
export const Outcome = z.object({
  repositoryId: z.number(),
  /** `owner/name` */
  repository: z.string(),
  number: z.number(),
  finding: z.string(),
  path: z.string(),
  title: z.string(),
  category: Category,
  confidence: z.number(),
  /** `open` until the finding is fixed or dismissed, or the pull request is merged with it. */
  result: z.enum(['open', 'fixed', 'dismissed', 'ignored']),
  /** The balance of reactions by people with write access. */
  thumbs: z.enum(['up', 'down']).optional(),
  /** What the maintainer who dismissed it wrote. */
  reason: z.string().optional(),
  /** Milliseconds since 1970. */
  at: z.number(),
});
export type Outcome = z.infer<typeof Outcome>;

export async function saveOutcome(table: Table, outcome: Outcome): Promise<void> {
  const sk = `repository#${outcome.repositoryId}#${String(outcome.number).padStart(9, '0')}#${outcome.finding}`;
  await table.put({ pk: OUTCOMES_KEY, sk }, outcome, { keepSeconds: KEEP_SECONDS });
}

/** Those of one repository or of all. Within a repository, the newest pull request comes first. */
export const listOutcomes = (table: Table, repositoryId?: number, most?: number): Promise<Outcome[]> =>
  table.list(
    { pk: OUTCOMES_KEY, sk: `repository#${repositoryId === undefined ? '' : `${repositoryId}#`}` },
    Outcome,
    most,
  );
