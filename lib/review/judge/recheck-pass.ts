import * as z from 'zod';
import type { Finding } from '../../findings/finding.ts';
import { basisOf } from '../basis.ts';
import { distinctEvidence } from '../evidence/sources.ts';
import { isPlaceholder } from '../evidence/wording.ts';
import { placeOf } from '../find/candidate.ts';
import { QuoteAnswer } from '../find/claim.ts';
import { keyOf, recallOrConverse } from '../passes/pass.ts';
import { quoted, sections, showEvidence, tag } from '../prompts/layout.ts';
import { showScene } from '../prompts/surroundings.ts';
import type { Run } from '../run.ts';
import type { Earlier } from './earlier.ts';

const MAX_TOKENS = 8000;

const RecheckAnswer = z.object({
  evidence: z.array(QuoteAnswer),
  status: z.enum(['present', 'partly-fixed', 'fixed']),
  explanation: z.string(),
});

/** The finding as it stands after the latest edits. It is called fixed only on evidence, or when its code is gone. */
export async function recheck(
  run: Run,
  { finding, reported, located }: Earlier,
  pieceKeys: string[],
): Promise<Finding> {
  const { id, title, body, path } = finding;
  const choice = run.config.models.verify;
  const { answer } = await recallOrConverse(run, keyOf(run, 'recheck', choice, id, title, pieceKeys.toSorted()), {
    name: 'recheck',
    label: title,
    choice,
    prompt: sections(
      tag(
        'finding',
        [quoted(`${title}\n\n${body}`), 'The code as it was then:', ...reported.evidence.map(showEvidence)],
        { path },
      ),
      'The code now:',
      (await showScene(run, finding)) || 'The file no longer exists.',
    ),
    output: RecheckAnswer,
    quotes: ({ evidence }) => evidence,
    maxTokens: MAX_TOKENS,
  });
  if (!answer) return finding;

  const { evidence, missing } = await run.sources.check(answer.evidence);
  const grounded = missing.length === 0 && (evidence.length > 0 || !located) && !isPlaceholder(answer.explanation);
  const status = grounded ? answer.status : 'present';
  const spot = !located && status !== 'fixed' && answer.evidence[0] && (await run.sources.locate(answer.evidence[0]));
  const now: Finding = {
    ...finding,
    ...(spot ? placeOf(run.change, spot).place : {}),
    evidence: distinctEvidence([...evidence, ...(status === 'fixed' ? [] : finding.evidence)]),
  };
  if (status !== 'present')
    Object.assign(now, { state: status, update: answer.explanation.trim(), suggestion: undefined });
  else if (now.state === 'fixed' && grounded) Object.assign(now, { state: 'open', update: undefined });
  return { ...now, basis: basisOf(run.change, now) };
}
