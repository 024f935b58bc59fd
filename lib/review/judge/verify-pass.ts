import * as z from 'zod';
import { type Evidence, type Finding, type Proof, Severity } from '../../findings/finding.ts';
import type { Failure } from '../../findings/usage.ts';
import { basisOf } from '../basis.ts';
import type { Candidate } from '../find/candidate.ts';
import { QuoteAnswer } from '../find/claim.ts';
import { showPoint } from '../find/cross-file-prompt.ts';
import { keyOf, recallOrConverse } from '../passes/pass.ts';
import { guidanceFor, showThread } from '../prompts/briefing.ts';
import { fitting, numbered, quoted, sections, tag } from '../prompts/layout.ts';
import { showScene } from '../prompts/surroundings.ts';
import type { Run } from '../run.ts';

const MAX_TOKENS = 10_000;
const RAISED_ROOM = 12_000;

// Evidence comes before the verdict, so that the verdict is written with it in view.
const VerifyAnswer = z.object({
  evidence: z.array(QuoteAnswer),
  verdict: z.enum(['confirmed', 'plausible', 'refuted']),
  explanation: z.string(),
  title: z.string().nullable(),
  severity: Severity,
  suggestionWorks: z.boolean(),
  question: z.string().nullable(),
  settledBy: z.string().nullable(),
  repeats: z.string().nullable(),
});

const AnswerWithScript = VerifyAnswer.extend({ reproduction: z.string().nullish() });

export interface Verification extends Omit<z.infer<typeof AnswerWithScript>, 'evidence'> {
  evidence: Evidence[];
  /** It gave quotes, and all of them are in the commit. */
  quotesHold: boolean;
  proof?: Proof;
}

export type Verified = { verification?: Verification; failure?: Failure };

/** The claim alone: the verifier gets neither the finder's conversation nor its evidence. */
function showClaim({ path, line, startLine, side, code, category, title, body, suggestion }: Candidate): string {
  const lines = tag('lines', numbered(code.split('\n'), startLine ?? line), {
    path,
    revision: side === 'LEFT' ? 'base' : 'head',
  });
  const fix =
    suggestion !== undefined &&
    tag('suggestion', suggestion ? numbered(suggestion.split('\n'), startLine ?? line) : '[delete the lines]');
  return tag('claim', [quoted(`${title}\n\n${body}`), lines, fix], { category });
}

function showAlreadyRaised({ context }: Run, candidate: Candidate, earlier: Finding[]): string {
  const paths = new Set([candidate.path, ...candidate.evidence.map(({ path }) => path)]);
  const points = [
    ...earlier
      .filter(({ path, state }) => paths.has(path) && state !== 'fixed')
      .map((finding) => showPoint(finding.id, finding)),
    ...context.threads.filter(({ path }) => paths.has(path)).map(showThread),
  ];
  return tag('already_raised', fitting(points, RAISED_ROOM));
}

export async function verify(run: Run, candidate: Candidate, earlier: Finding[]): Promise<Verified> {
  const { path, code, title, body, suggestion } = candidate;
  const choice = run.config.models.verify;
  const guidance = guidanceFor(run.config, run.rules, [path]);
  const key = keyOf(run, 'verify', choice, guidance, code, title, body, suggestion, basisOf(run.change, candidate));
  const { answer, failure } = await recallOrConverse(run, key, {
    name: 'verify',
    label: title,
    choice,
    prompt: sections(
      guidance,
      await showScene(run, candidate),
      showAlreadyRaised(run, candidate, earlier),
      showClaim(candidate),
    ),
    output: run.sandbox ? AnswerWithScript : VerifyAnswer,
    quotes: ({ evidence }) => evidence,
    maxTokens: MAX_TOKENS,
  });
  if (!answer) return { failure };
  const { evidence, missing } = await run.sources.check(answer.evidence);
  return { verification: { ...answer, evidence, quotesHold: evidence.length > 0 && missing.length === 0 } };
}
