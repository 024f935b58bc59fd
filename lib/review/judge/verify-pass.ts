import * as z from 'zod';
import { Severity } from '../../findings/finding.ts';
import { distinctEvidence, quoteOf } from '../evidence/sources.ts';
import { isPlaceholder } from '../evidence/wording.ts';
import { type Candidate, placeClaim, stableIdOf } from '../find/candidate.ts';
import { Claim, QuoteAnswer } from '../find/claim.ts';
import { showPoint } from '../passes/briefing.ts';
import { fitting, numbered, quoted, revisionOf, sections, showEvidence, tag } from '../passes/layout.ts';
import { showNamed, showScene } from '../passes/surroundings.ts';
import type { Session } from '../session.ts';
import type { Case } from './docket.ts';
import { basisOf } from './earlier.ts';
import type { Ruling } from './judged.ts';
import { type Neighbours, pointsNear } from './neighbours.ts';
import { prove } from './proof.ts';

const MAX_TOKENS = 10_000;
const RAISED_ROOM = 8000;
const ABOUT_FAILURES =
  "`<failing_commands>` are the project's own, and fail only with this change. Put the id of each one that this defect wholly accounts for in `explains`.";
const UNREAD_LIBRARY = 'Does the library or service behave as this says? Its source was not read.';

/** A defect beside the one that a pass was asked about. It is verified in its turn, so a few words do. */
export const Noticed = z.array(
  Claim.pick({ path: true, line: true, code: true, title: true, body: true, severity: true }),
);

export function placeNoticed(
  using: Pick<Session, 'change' | 'sources'>,
  noticed: z.infer<typeof Noticed>,
): Promise<Candidate[]> {
  const rest: Omit<Claim, keyof (typeof noticed)[number]> = {
    revision: 'head',
    evidence: [],
    category: 'correctness',
    suggestion: null,
  };
  return Promise.all(
    noticed.map((claim) => placeClaim(using, { ...claim, ...rest }, { pass: 'verify', origin: 'verify' })),
  );
}

// Evidence comes before the verdict, so that the verdict is written with it in view.
const VerifyAnswer = z.object({
  evidence: z.array(QuoteAnswer),
  restsOnUnreadLibrary: z.boolean(),
  verdict: z.enum(['confirmed', 'plausible', 'refuted']),
  preExisting: z.boolean(),
  explanation: z.string(),
  title: z.string().nullable(),
  severity: Severity,
  suggestionWorks: z.boolean(),
  question: z.string().nullable(),
  settledBy: z.string().nullable(),
  repeats: z.string().nullable(),
  noticed: Noticed,
});

const AnswerWithSandbox = VerifyAnswer.extend({
  reproduction: z.string().nullish(),
  explains: z.array(z.string()).optional(),
});

type Verifying = Pick<
  Session,
  'change' | 'config' | 'context' | 'sources' | 'sandbox' | 'signal' | 'notify' | 'runPass' | 'guidance'
>;

/** The claim without its finder's conversation. */
function showClaim(candidate: Candidate): string {
  const { path, line, startLine = line, side, code, category, title, body, suggestion, evidence } = candidate;
  const show = (text: string) => numbered(text.split('\n'), startLine);
  const lines = tag('lines', show(code), { path, revision: revisionOf(side) });
  const fix = suggestion !== undefined && tag('suggestion', suggestion ? show(suggestion) : '[delete the lines]');
  const outside = evidence.filter(({ source }) => source === 'dependency').map(showEvidence);
  return tag('claim', [quoted(`${title}\n\n${body}`), lines, ...outside, fix], { category });
}

const meaningful = (text: string | null) => (text && !isPlaceholder(text) ? text.trim() : undefined);

export async function verify(
  using: Verifying,
  { candidate, objection }: Case,
  neighbours: Neighbours,
  failing: Case[],
): Promise<Ruling> {
  const { change, sources } = using;
  const scene = await showScene(change, {
    ...candidate,
    evidence: [...candidate.evidence, ...(objection?.evidence ?? [])],
  });
  const failures = new Map(failing.map((one) => [stableIdOf(one.candidate), one]));
  const code = sections(
    using.guidance([candidate.path]),
    scene,
    await showNamed(change, candidate, scene),
    tag(
      'failing_commands',
      [...failures].map(([id, one]) => showPoint(id, one.candidate)),
    ),
    failures.size > 0 && ABOUT_FAILURES,
    objection && tag('objection', quoted(objection.reason, 1000)),
  );
  const points = pointsNear(using.context, candidate, neighbours);
  const raised = points.map(({ text }) => text);
  const result = await using.runPass<z.infer<typeof AnswerWithSandbox>>({
    name: 'verify',
    label: candidate.title,
    choice: using.config.models.verify,
    prompt: sections(code, tag('already_raised', fitting(raised, RAISED_ROOM)), showClaim(candidate)),
    // What else has been raised bears only on `repeats`, and that is checked by itself.
    subject: sections(code, showClaim(candidate)),
    accepts: ({ repeats, verdict }) =>
      verdict === 'refuted' || !meaningful(repeats) || points.some(({ id }) => id === repeats),
    output: using.sandbox ? AnswerWithSandbox : VerifyAnswer,
    quotes: ({ evidence }) => evidence,
    maxTokens: MAX_TOKENS,
  });
  if (result.failure) return { failure: result.failure };

  const { answer, reads } = result;
  const checked = await sources.check(answer.evidence);
  const { evidence, missing } = checked;
  const proof =
    answer.verdict === 'refuted'
      ? undefined
      : await prove(using, candidate, answer.reproduction, answer.suggestionWorks);
  const verdict = answer.restsOnUnreadLibrary && !proof?.reproduced ? 'plausible' : answer.verdict;
  const quotesHold =
    verdict === 'refuted' ? sources.disproves(checked, candidate) : evidence.length > 0 && missing.length === 0;
  const inBase = await sources.check(
    evidence
      .filter(({ source }) => !source || source === 'base')
      .map((item) => ({ ...quoteOf(item), revision: 'base' })),
  );
  const shown = distinctEvidence([...candidate.evidence.slice(0, 1), ...evidence]);
  return {
    verification: {
      ...{ verdict, quotesHold, proof, reads },
      evidence: verdict === 'refuted' ? distinctEvidence([...evidence, ...candidate.evidence]) : shown,
      severity: answer.severity,
      explanation: meaningful(answer.explanation),
      title: meaningful(answer.title)?.replace(/\s+/g, ' '),
      question: meaningful(answer.question) ?? (answer.restsOnUnreadLibrary ? UNREAD_LIBRARY : undefined),
      settledBy: meaningful(answer.settledBy),
      suggestionWorks: answer.suggestionWorks,
      // It takes a finding out of the gate, so it needs lines of the base, and no script that says otherwise.
      preExisting:
        answer.preExisting && verdict !== 'refuted' && quotesHold && inBase.evidence.length > 0 && !proof?.reproduced,
      repeats: points.find(({ id }) => id === answer.repeats)?.name,
      explains: (answer.explains ?? []).flatMap((id) => failures.get(id)?.name ?? []),
      noticed: await placeNoticed(using, answer.noticed),
      basis: await basisOf(change, { ...candidate, evidence: shown }),
    },
  };
}
