import * as z from 'zod';
import { distinctEvidence } from '../review/evidence/sources.ts';
import { QuoteAnswer } from '../review/find/claim.ts';
import type { ReviewHost, ReviewRequest } from '../review/host.ts';
import { quoted, sections, tag } from '../review/passes/layout.ts';
import { openSession, toHost } from '../review/session.ts';
import { redactAll } from '../secrets/redact.ts';
import type { NewIssue, TriageResult } from './result.ts';
import { ISSUES_SHOWN, type IssueFacts, similarIssues } from './similar.ts';

const MAX_TOKENS = 6000;
const MAX_LISTED = 3;

const ModelAnswer = z.object({
  evidence: z.array(QuoteAnswer),
  explanation: z.string(),
  kind: z.string().nullable(),
  priority: z.string().nullable(),
  duplicates: z.array(z.object({ number: z.number(), why: z.string() })),
  missing: z.array(z.string()),
});

const among = (labels: string[], name: string | null) =>
  labels.find((label) => label.toLowerCase() === name?.trim().toLowerCase());

const showIssue = ({ number, title, body }: IssueFacts, most: number, name = 'issue') =>
  tag(name, quoted(`${title}\n\n${body ?? ''}`, most), { number });

/** Reads a new issue against the repository. It runs no code, fetches no package, and spends at most `triage.maxCostUsd`. */
export async function triageIssue(
  request: ReviewRequest,
  host: ReviewHost,
  { issue, others, labels }: NewIssue,
): Promise<TriageResult> {
  const { triage, models } = request.config;
  const reading = { ...host, sandbox: undefined, registries: undefined, wallet: host.wallet.part(triage.maxCostUsd) };
  const session = await openSession(request, reading, toHost(host));
  const existing = (allowed: string[]) => allowed.flatMap((name) => among(labels, name) ?? []);
  const [kinds, priorities] = [existing(triage.kinds), existing(triage.priorities)];
  const shown = similarIssues(issue, others, ISSUES_SHOWN);
  const { answer, failure } = await session.runPass({
    name: 'triage',
    label: `issue ${issue.number}`,
    choice: models.file,
    prompt: sections(
      tag('kinds', JSON.stringify(kinds)),
      tag('priorities', JSON.stringify(priorities), { order: 'highest first' }),
      tag(
        'other_issues',
        shown.map((other) => showIssue(other, 600, 'other')),
      ),
      showIssue(issue, 20_000),
    ),
    output: ModelAnswer,
    quotes: ({ evidence }) => evidence,
    maxTokens: MAX_TOKENS,
  });
  if (!answer) return { ok: false, problem: failure.message };

  const checked = await session.sources.check(answer.evidence);
  const evidence = checked.missing.length === 0 ? distinctEvidence(checked.evidence) : [];
  const duplicates = shown.flatMap(({ number, title, url }) => {
    const why = answer.duplicates.find((named) => named.number === number)?.why;
    return why === undefined ? [] : { number, title, url, why };
  });
  return redactAll({
    ok: true,
    kind: among(kinds, answer.kind),
    priority: among(priorities, answer.priority),
    duplicates: duplicates.slice(0, MAX_LISTED),
    explanation: evidence.length > 0 ? answer.explanation.trim() : '',
    evidence,
    missing: answer.missing.filter((question) => question.trim()).slice(0, MAX_LISTED),
  });
}
