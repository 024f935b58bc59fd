import { digest } from '../../findings/digest.ts';
import type { Finding } from '../../findings/finding.ts';
import type { Report } from '../../findings/report.ts';
import type { ChangedFile } from '../../repo/change/changed-files.ts';
import { pushTo } from '../../repo/push-to.ts';
import { count } from '../../report/wording.ts';
import type { Found } from '../find/found.ts';
import type { Judged } from '../judge/judged.ts';
import { atMost } from '../passes/layout.ts';
import type { Piece } from '../plan/pieces.ts';
import type { Plan } from '../plan/plan.ts';

const CUT_SHORT = 'The review ended before this step.';

/** For each piece of the plan, why it went unreviewed, or undefined if it was reviewed. */
function causesOf({ units, same }: Plan, found: Found): Map<Piece, string | undefined> {
  const causes = new Map<Piece, string | undefined>(
    units.flatMap(({ pieces }) => pieces.map((piece) => [piece, CUT_SHORT])),
  );
  for (const { unit, failure } of found.units) for (const piece of unit.pieces) causes.set(piece, failure?.message);
  for (const [piece, samples] of same) causes.set(piece, samples.map((sample) => causes.get(sample)).find(Boolean));
  return causes;
}

/** What became of each changed file. */
export function filesOf(plan: Plan, found: Found, hasModel: boolean): Report['files'] {
  const parts = new Map<ChangedFile, { piece: Piece; cause?: string }[]>();
  for (const [piece, cause] of causesOf(plan, found)) pushTo(parts, piece.file, { piece, cause });

  function outcomeOf(file: ChangedFile): Omit<Report['files'][number], 'path'> {
    const own = parts.get(file) ?? [];
    if (file.skip || !own[0]) return { status: 'skipped', reason: file.skip ?? 'only its outputs or metadata changed' };
    if (!hasModel) return { status: 'skipped', reason: 'no model ran' };
    const missed = own.flatMap(({ cause }) => cause ?? []);
    const share =
      missed.length < own.length ? ` ${own.length - missed.length} of its ${own.length} parts were reviewed.` : '';
    if (missed[0]) return { status: 'failed', reason: missed[0] + share };
    const sample = plan.same.get(own[0].piece)?.[0];
    return { status: 'reviewed', reason: sample && `not read itself: it has the same edit as ${sample.file.path}` };
  }
  return plan.files.map((file) => ({
    path: file.path,
    oldPath: file.oldPath === file.path ? undefined : file.oldPath,
    ...outcomeOf(file),
  }));
}

export function sameEditNotices({ same }: Plan): string[] {
  const counts = new Map<string, number>();
  for (const samples of same.values()) {
    const names = samples.map(({ file }) => file.path).join(', ');
    counts.set(names, (counts.get(names) ?? 0) + 1);
  }
  return [...counts].map(
    ([names, unread]) =>
      `No model read ${count(unread, 'file')} with the same edit as these samples: ${names}. They are judged by the samples, so a finding there may hold for them too, and a defect that turns on their other code is not seen.`,
  );
}

/** One sentence for each cause, naming all that it cost. */
export function problemsOf(plan: Plan, found: Found, { rulings, rechecks }: Judged, ended: boolean): string[] {
  const losses = new Map<string, { files: Set<ChangedFile>; steps: string[]; verdicts: number }>();
  const lossTo = (cause: string) => {
    const loss = losses.get(cause) ?? { files: new Set(), steps: [], verdicts: 0 };
    losses.set(cause, loss);
    return loss;
  };
  for (const [{ file }, cause] of causesOf(plan, found)) if (cause) lossTo(cause).files.add(file);
  const crossFileCause = found.crossFile ? found.crossFile.failure?.message : CUT_SHORT;
  if (crossFileCause) lossTo(crossFileCause).steps.push('the cross-file pass');
  else if (!ended) lossTo(CUT_SHORT).steps.push('verification');
  for (const { failure } of [...Object.values(rulings), ...Object.values(rechecks)])
    if (failure) lossTo(failure.message).verdicts++;
  return [...losses].map(([cause, { files, steps, verdicts }]) => {
    const lost = [
      ...(files.size > 0 ? [count(files.size, 'file')] : []),
      ...steps,
      ...(verdicts > 0 ? [`the verification of ${count(verdicts, 'finding')}`] : []),
    ];
    return `${cause} Left undone: ${lost.join(', ')}.`;
  });
}

/** Changed code that nobody has read or vouched for. The id names the content, so a dismissal ends with the next edit. */
export function unreadFindings(files: ChangedFile[]): Finding[] {
  const byPattern = new Map<string, ChangedFile[]>();
  for (const file of files) if (file.unread) pushTo(byPattern, file.unread.pattern, file);
  return [...byPattern].map(([pattern, group]) => ({
    id: digest(group.map(({ path, unread }) => [path, unread?.content])).slice(0, 12),
    path: group[0]?.path ?? '',
    ...{ line: 1, side: 'RIGHT', code: '', inDiff: false, evidence: [] },
    ...{ severity: 'major', category: 'security', pass: 'check', verdict: 'unverified', confidence: 0.4 },
    title: group.length === 1 ? 'This file was not reviewed' : `${group.length} files were not reviewed`,
    body: `Nothing on the base branch vouches for ${atMost(
      group.map(({ path }) => `\`${path}\``),
      5,
    ).join(', ')} (${group[0]?.skip}).`,
    question: 'Has someone checked what it holds?',
    settledBy: `A maintainer dismisses this, or the line ${JSON.stringify(pattern)} is under \`ignore\` in the base's .github/assay.yml.`,
    reason: 'It could not be read, and the base does not say that it may be skipped.',
    ...{ route: 'human', state: 'new', unread: true },
  }));
}
