import * as z from 'zod';
import { Evidence } from '../findings/finding.ts';
import { IssueFacts } from './similar.ts';

export const NewIssue = z.object({
  issue: IssueFacts,
  /** The repository's other issues, open or closed. */
  others: z.array(IssueFacts),
  /** The labels that the repository has. */
  labels: z.array(z.string()),
});
export type NewIssue = z.infer<typeof NewIssue>;

const Triage = z.object({
  /** Labels that exist and that the configuration allows, spelt as the repository does. */
  kind: z.string().optional(),
  priority: z.string().optional(),
  duplicates: z.array(IssueFacts.omit({ body: true }).extend({ why: z.string() })),
  /** How `evidence` bears on the issue. */
  explanation: z.string(),
  evidence: z.array(Evidence),
  missing: z.array(z.string()),
});
export type Triage = z.infer<typeof Triage>;

export const TriageResult = z.discriminatedUnion('ok', [
  Triage.extend({ ok: z.literal(true) }),
  z.object({ ok: z.literal(false), problem: z.string() }),
]);
export type TriageResult = z.infer<typeof TriageResult>;
