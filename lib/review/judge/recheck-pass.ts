import * as z from 'zod';
import { digest } from '../../findings/digest.ts';
import { type Finding, graverOf } from '../../findings/finding.ts';
import { distinctEvidence } from '../evidence/sources.ts';
import { isPlaceholder } from '../evidence/wording.ts';
import { placeOf } from '../find/candidate.ts';
import { QuoteAnswer } from '../find/claim.ts';
import { showDiff } from '../passes/diff-view.ts';
import { quoted, sections, showEvidence, tag, unnumbered } from '../passes/layout.ts';
import { showScene } from '../passes/surroundings.ts';
import type { Session } from '../session.ts';
import { basisOf, type Earlier } from './earlier.ts';
import type { Judged } from './judged.ts';
import { Noticed, placeNoticed } from './verify-pass.ts';

const MAX_TOKENS = 8000;

const RecheckAnswer = z.object({
  evidence: z.array(QuoteAnswer),
  status: z.enum(['present', 'partly-fixed', 'fixed']),
  explanation: z.string(),
  worse: z.enum(['no', 'major', 'critical']),
  noticed: Noticed,
});

type Rechecking = Pick<Session, 'change' | 'config' | 'sources' | 'runPass'>;

/** The finding as it stands after the latest edits. It is called fixed only on evidence, or when its code is gone. */
export async function recheck(
  using: Rechecking,
  { finding, reported, located }: Earlier,
): Promise<Judged['rechecks'][string]> {
  const { change, sources } = using;
  const { id, title, body, path, severity } = finding;
  const scene = (await showScene(change, finding)) || 'The file no longer exists.';
  const then = [quoted(`${title}\n\n${body}`), 'The code as it was then:', ...reported.evidence.map(showEvidence)];
  const result = await using.runPass({
    name: 'recheck',
    label: title,
    choice: using.config.models.verify,
    prompt: sections(tag('finding', then, { path, severity }), 'The code now:', scene),
    // A fix may lie in any file, so an answer holds only for the change that it was given on.
    subject: sections(id, title, scene, digest(change.files.map((file) => unnumbered(showDiff(file))))),
    output: RecheckAnswer,
    quotes: ({ evidence }) => evidence,
    maxTokens: MAX_TOKENS,
  });
  if (result.failure) return { failure: result.failure };

  const { answer, reads } = result;
  const checked = await sources.check(answer.evidence);
  const shown = checked.missing.length === 0 && (!located || sources.disproves(checked, finding));
  const status = shown && !isPlaceholder(answer.explanation) ? answer.status : 'present';
  const spot = !located && status !== 'fixed' && answer.evidence[0] && (await sources.locate(answer.evidence[0]));
  const news =
    status !== 'present'
      ? { state: status, update: answer.explanation.trim(), suggestion: undefined }
      : finding.state === 'fixed' && { state: 'open' as const, update: undefined };
  const now: Finding = {
    ...finding,
    ...(spot ? placeOf(change, spot).place : {}),
    ...news,
    severity: answer.worse !== 'no' && shown ? graverOf(answer.worse, severity) : severity,
    evidence: distinctEvidence([...checked.evidence, ...(status === 'fixed' ? [] : finding.evidence)]),
    reads,
  };
  return { finding: { ...now, basis: await basisOf(change, now) }, noticed: await placeNoticed(using, answer.noticed) };
}
