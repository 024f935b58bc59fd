import type { Report } from '../findings/report.ts';
import { totalUsage } from '../findings/usage.ts';
import type { ChangedFile } from '../repo/changed-files.ts';
import type { Piece } from './plan/pieces.ts';
import { textOf } from './prompts/diff-view.ts';
import { atMost, MAX_LINE_CHARACTERS } from './prompts/layout.ts';
import type { Run } from './run.ts';
import { settleFindings } from './settle.ts';
import type { Work } from './work.ts';

const CUT_SHORT = 'The review ended before this step.';

const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

function outcomeOf(run: Run, work: Work, file: ChangedFile, pieces: Piece[]): Omit<Report['files'][number], 'path'> {
  if (file.skip) return { status: 'skipped', reason: file.skip };
  if (!run.host.model) return { status: 'skipped', reason: 'no model ran' };
  const missed = pieces.filter((piece) => !work.pieces.has(piece) || work.pieces.get(piece)?.failure);
  if (missed[0]) {
    const cause = work.pieces.get(missed[0])?.failure?.message ?? CUT_SHORT;
    const share =
      missed.length < pieces.length
        ? ` ${pieces.length - missed.length} of its ${pieces.length} parts were reviewed.`
        : '';
    return { status: 'failed', reason: cause + share };
  }
  const clipped = pieces.some(({ rows }) =>
    rows.some((row) => row.mark === '+' && textOf(file, row).length > MAX_LINE_CHARACTERS),
  );
  return {
    status: 'reviewed',
    reason: clipped ? `lines were read only up to ${MAX_LINE_CHARACTERS} characters` : undefined,
  };
}

export function fileOutcomes(run: Run, work: Work): Report['files'] {
  const piecesByFile = new Map<ChangedFile, Piece[]>();
  for (const piece of work.keys.keys()) piecesByFile.set(piece.file, [...(piecesByFile.get(piece.file) ?? []), piece]);
  return run.change.files.map((file) => ({
    path: file.path,
    oldPath: file.oldPath === file.path ? undefined : file.oldPath,
    ...outcomeOf(run, work, file, piecesByFile.get(file) ?? []),
  }));
}

/** Only a file that was not read whole is reviewed and has a reason too. */
function clippedNotices(files: Report['files']): string[] {
  const paths = files.filter(({ status, reason }) => status === 'reviewed' && reason).map(({ path }) => path);
  if (paths.length === 0) return [];
  return [`Long lines were read only up to ${MAX_LINE_CHARACTERS} characters, in: ${atMost(paths, 5).join(', ')}.`];
}

/** One sentence for each cause, naming all that it cost. */
function problemsOf(run: Run, work: Work): string[] {
  if (!run.host.model) return work.gaps ?? [];
  const losses = new Map<string, { files: Set<ChangedFile>; steps: string[]; verdicts: number }>();
  const lossTo = (cause: string) => {
    const loss = losses.get(cause) ?? { files: new Set(), steps: [], verdicts: 0 };
    losses.set(cause, loss);
    return loss;
  };
  for (const piece of work.keys.keys()) {
    const cause = work.pieces.has(piece) ? work.pieces.get(piece)?.failure?.message : CUT_SHORT;
    if (cause) lossTo(cause).files.add(piece.file);
  }
  const crossFileCause = work.crossFile ? work.crossFile.failure?.message : CUT_SHORT;
  if (crossFileCause) lossTo(crossFileCause).steps.push('the cross-file pass');
  else if (!work.ended) lossTo(CUT_SHORT).steps.push('verification');
  for (const { pass, failure } of run.records) {
    if (failure && (pass === 'verify' || pass === 'recheck')) lossTo(failure.message).verdicts++;
  }
  return [...losses].map(([cause, { files, steps, verdicts }]) => {
    const lost = [
      ...(files.size > 0 ? [counted(files.size, 'file')] : []),
      ...steps,
      ...(verdicts > 0 ? [`the verification of ${counted(verdicts, 'finding')}`] : []),
    ];
    return `${cause} Left undone: ${lost.join(', ')}.`;
  });
}

/** The report of a review as far as it has got. Whatever is not done yet counts as failed. */
export function assembleReport(run: Run, work: Work): Report {
  const { change, previous, host, records } = run;
  const files = fileOutcomes(run, work);
  const problems = problemsOf(run, work);
  const crossFile = work.crossFile?.result;
  const whole = crossFile ?? (work.crossFile && !work.crossFile.failure ? undefined : previous);
  const anythingDone = records.some(({ status }) => status !== 'failed');
  return {
    schemaVersion: 1,
    status: problems.length === 0 ? 'complete' : anythingDone ? 'partial' : 'failed',
    base: change.base.id,
    head: change.headCommit,
    rulesCommit: change.trusted.id,
    modelRan: host.model !== undefined,
    summary: whole?.summary ?? '',
    problems,
    notices: [...run.notices, ...clippedNotices(files)],
    files,
    findings: settleFindings(run, work),
    related: work.related.map(({ path, reason }) => ({ path, reason })),
    requirements: whole?.requirements ?? [],
    followUps: whole?.followUps ?? [],
    replies: crossFile?.replies ?? [],
    usage: totalUsage(records.flatMap(({ calls }) => calls)),
    durationMs: Date.now() - run.startedAt,
    passes: [...records],
    memory: {
      // A review that did not get through must not make the next one pay again for what the last one knew.
      answers: { ...(problems.length > 0 || !host.model ? previous?.memory.answers : {}), ...run.memory.used },
      crossChecked: crossFile ? [...work.keys.values()] : (previous?.memory.crossChecked ?? []),
    },
  };
}
