import * as z from 'zod';
import { Category, Severity } from '../../findings/finding.ts';
import type { Quote } from '../evidence/sources.ts';

const revision = z.enum(['head', 'base']).describe('"base" only for code as it was before the change.');
const line = z.number().describe('The number of the first quoted line.');

export const QuoteAnswer = z.object({
  path: z.string(),
  revision,
  line,
  quote: z.string().describe('Consecutive lines, copied exactly.'),
});

/** A finding as a model states it, before code has checked anything. */
export const Claim = z.object({
  path: z.string(),
  revision,
  line,
  code: z.string().describe('The lines that the comment goes on, copied exactly.'),
  evidence: z.array(QuoteAnswer).describe('Other lines that the finding rests on.'),
  title: z.string(),
  body: z.string(),
  category: Category,
  severity: Severity,
  suggestion: z.string().nullable().describe('What replaces the lines in `code`, with no fence around it.'),
});
export type Claim = z.infer<typeof Claim>;

export const anchorQuote = ({ path, revision, line, code }: Claim): Quote => ({ path, revision, line, quote: code });

export const quotesOf = (claims: Claim[]): Quote[] =>
  claims.flatMap((claim) => [anchorQuote(claim), ...claim.evidence]);
