import * as z from 'zod';
import { digest } from '../../findings/digest.ts';
import { Reply, type Report, Requirement, Walkthrough } from '../../findings/report.ts';
import { squeeze } from '../evidence/quotes.ts';
import { cleanPath, distinctEvidence } from '../evidence/sources.ts';
import { isPlaceholder } from '../evidence/wording.ts';
import type { Pass } from '../passes/converse.ts';
import { sections, unnumbered } from '../passes/layout.ts';
import type { Tie } from '../plan/ties.ts';
import type { Session } from '../session.ts';
import { nameOf, placeClaim } from './candidate.ts';
import { Claim, QuoteAnswer, quotesOf } from './claim.ts';
import {
  type CrossFileSubject,
  crossFilePrompt,
  roomFor,
  showExcerpts,
  showLastReview,
  showPiece,
} from './cross-file-prompt.ts';
import type { Funds } from './file-pass.ts';
import type { CrossFileResult, Found } from './found.ts';

const MAX_TOKENS = 20_000;
const MAX_FOLLOW_UPS = 3;
/** After a push, a diff up to this size is read whole again. */
const REREAD_CHARACTERS = 40_000;

const CrossFileAnswer = z.object({
  findings: z.array(Claim),
  withdrawn: z.array(z.object({ id: z.string(), reason: z.string(), evidence: z.array(QuoteAnswer).default([]) })),
  agreed: z.array(z.string()),
  addressed: z.array(z.string()),
  requirements: z.array(Requirement),
  followUps: z.array(z.object({ title: z.string(), body: z.string(), path: z.string().nullable() })),
  replies: z.array(Reply.extend({ evidence: z.array(QuoteAnswer) })),
  summary: z.string(),
  walkthrough: Walkthrough.shape.groups,
  flow: Walkthrough.shape.flow,
});
type CrossFileAnswer = z.infer<typeof CrossFileAnswer>;

type Reviewing = Pick<Session, 'change' | 'config' | 'context' | 'sources' | 'runPass' | 'guidance'>;

/** One reply to an open thread at the most, and only with evidence that is all in the commit. */
async function groundedReplies({ sources }: Reviewing, answer: CrossFileAnswer, { threads }: CrossFileSubject) {
  const replies: Reply[] = [];
  for (const { id } of threads) {
    const reply = answer.replies.find(({ threadId }) => threadId === id);
    if (!reply || isPlaceholder(reply.body)) continue;
    const { evidence, missing } = await sources.check(reply.evidence);
    if (evidence.length > 0 && missing.length === 0) replies.push({ ...reply, evidence: distinctEvidence(evidence) });
  }
  return replies;
}

function walkthroughOf({ change }: Reviewing, { walkthrough, flow }: CrossFileAnswer): Walkthrough | undefined {
  const changed = new Set(change.files.map(({ path }) => path));
  const groups = walkthrough
    .map((group) => ({ ...group, paths: group.paths.map(cleanPath).filter((path) => changed.has(path)) }))
    .filter(({ purpose, paths }) => paths.length > 0 && purpose.trim());
  return groups.length > 0 ? { groups, flow } : undefined;
}

async function resultOf(
  using: Reviewing,
  answer: CrossFileAnswer,
  subject: CrossFileSubject,
): Promise<Omit<CrossFileResult, 'seen'>> {
  const from = { pass: 'cross-file', origin: 'cross-file' } as const;
  const named = (id: string) => [subject.candidates.get(id) ?? []].flat().map(nameOf);
  const objections = answer.withdrawn.flatMap(({ id, reason, evidence }) =>
    named(id).map(async (candidate) => ({ candidate, reason, ...(await using.sources.check(evidence)) })),
  );
  return {
    candidates: await Promise.all(answer.findings.map((claim) => placeClaim(using, claim, from))),
    objections: await Promise.all(objections),
    agreed: answer.agreed.flatMap(named),
    addressed: answer.addressed,
    summary: isPlaceholder(answer.summary) ? '' : answer.summary.trim(),
    walkthrough: walkthroughOf(using, answer),
    requirements: using.context.tickets.length > 0 ? answer.requirements : [],
    followUps: answer.followUps
      .filter(({ title, body }) => !isPlaceholder(title) && !isPlaceholder(body))
      .slice(0, MAX_FOLLOW_UPS)
      .map(({ title, body, path }) => ({ title, body, path: path ? cleanPath(path) : undefined })),
    replies: await groundedReplies(using, answer, subject),
  };
}

const partName = (text: string) => digest(unnumbered(text)).slice(0, 12);

/** For a large change: only what the last pass has not seen, and what is tied to that. Its claims are kept. */
function updateOf(
  { change }: Reviewing,
  subject: CrossFileSubject,
  ties: Tie[],
  previous: Report,
  promptFor: (subject: CrossFileSubject) => string,
): Pass<CrossFileAnswer>['update'] {
  const { crossChecked, crossFileKey: key } = previous.memory;
  const seen = new Set(crossChecked);
  const edited = new Set(subject.pieces.filter((piece) => !seen.has(partName(showPiece(piece)))));
  const tied = ties.flatMap(({ from, to }) => (edited.has(from) || edited.has(to) ? [from, to] : []));
  const moved = subject.related.filter((file) => file.excerpts.length > 0 && !seen.has(partName(showExcerpts(file))));
  const causes = moved.flatMap((file) => file.causes);
  const pieces = subject.pieces.filter(
    (piece) => edited.has(piece) || tied.includes(piece) || causes.includes(piece.file.path),
  );
  const related = subject.related.filter((file) => pieces.some((piece) => file.causes.includes(piece.file.path)));
  if (!key || pieces.length === 0 || pieces.length === subject.pieces.length) return undefined;
  const paths = change.files.map(({ path }) => path);
  return {
    key,
    prompt: sections(showLastReview(previous, paths), promptFor({ ...subject, pieces, related })),
    merge(earlier, later) {
      const isStillThere = ({ path, code }: Claim) =>
        ![...edited].some(
          ({ file }) =>
            file.path === path && !squeeze([...file.before, ...file.after].join('')).includes(squeeze(code)),
        );
      return { ...later, findings: [...later.findings, ...earlier.findings.filter(isStillThere)] };
    },
  };
}

export async function runCrossFilePass(
  using: Reviewing,
  subject: CrossFileSubject,
  { ties, previous }: { ties: Tie[]; previous?: Report },
  funds: Funds,
): Promise<Found['crossFile']> {
  const { change, config, context } = using;
  const guidanceOf = ({ pieces }: CrossFileSubject) => using.guidance(pieces.map(({ file }) => file.path));
  const promptFor = (shown: CrossFileSubject) =>
    sections(guidanceOf(shown), crossFilePrompt(shown, roomFor(config.limits.maxCostUsd)));
  const diffs = subject.pieces.map(showPiece);
  const crossChecked = [...diffs, ...subject.related.map(showExcerpts).filter(Boolean)].map(partName).sort();
  const frame = partName(
    JSON.stringify([
      guidanceOf(subject),
      config.models.crossFile,
      config.instructions,
      config.checklist,
      config.profiles,
      context.tickets,
    ]),
  );
  const moves = change.files.filter(({ status }) => status === 'renamed').map(({ oldPath, path }) => [oldPath, path]);
  const threads = subject.threads.map(({ id }) => partName(id));
  const unseenThread = threads.some((thread) => !previous?.memory.crossChecked.includes(thread));
  const large = diffs.reduce((sum, diff) => sum + diff.length, 0) > REREAD_CHARACTERS;

  const result = await using.runPass({
    name: 'cross-file',
    label: 'the whole change',
    choice: config.models.crossFile,
    prompt: promptFor(subject),
    // Assay's own earlier findings and the map's guesses are left out, or no second look at a commit would be free.
    subject: JSON.stringify([
      frame,
      crossChecked,
      moves,
      [...subject.candidates.keys()].sort(),
      subject.contracts.toSorted(),
    ]),
    accepts: () => !(context.requested && unseenThread && previous),
    update:
      large && previous?.memory.crossChecked.includes(frame)
        ? updateOf(using, subject, ties, previous, promptFor)
        : undefined,
    output: CrossFileAnswer,
    quotes: ({ findings, withdrawn, replies }) => [
      ...quotesOf(findings),
      ...[...withdrawn, ...replies].flatMap(({ evidence }) => evidence),
    ],
    maxTokens: MAX_TOKENS,
    ...funds,
  });
  if (result.failure) return { failure: result.failure };
  const read = result.reused ? threads.filter((thread) => previous?.memory.crossChecked.includes(thread)) : threads;
  const seen = { crossChecked: [frame, ...crossChecked, ...read], crossFileKey: result.key };
  return { result: { ...(await resultOf(using, result.answer, subject)), seen } };
}
