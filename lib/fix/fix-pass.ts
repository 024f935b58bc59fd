import * as z from 'zod';
import type { Finding } from '../findings/finding.ts';
import { showPoint } from '../review/passes/briefing.ts';
import type { PassResult } from '../review/passes/converse.ts';
import { showDiff } from '../review/passes/diff-view.ts';
import { fitting, quoted, sections, tag } from '../review/passes/layout.ts';
import { showScene } from '../review/passes/surroundings.ts';
import type { Session } from '../review/session.ts';
import { maskSecrets } from '../secrets/mask.ts';
import { Edit } from './edits.ts';
import type { FixWish } from './result.ts';

const MAX_TOKENS = 20_000;
const ROOM = 60_000;
const OUTPUT_ROOM = 12_000;

const FixAnswer = z.object({
  edits: z.array(Edit),
  mended: z.array(z.object({ id: z.string(), reproduction: z.string().nullable() })),
  title: z.string(),
  explanation: z.string(),
  nothingToDo: z.boolean(),
});
export type FixAnswer = z.infer<typeof FixAnswer>;

/** An answer that was turned down, and why. */
export interface EarlierTry {
  answer: FixAnswer;
  objections: string[];
}

const showFinding = ({ suggestion, proof, ...finding }: Finding) =>
  sections(
    showPoint(finding.id, finding, finding.evidence),
    tag('suggestion', suggestion && quoted(suggestion), { for: finding.id }),
    tag('reproduction', proof?.reproduced && quoted(proof.script), { for: finding.id }),
  );

export async function writeFix(
  { change, config, guidance, runPass }: Pick<Session, 'change' | 'config' | 'guidance' | 'runPass'>,
  findings: Finding[],
  { instruction, only, failedChecks = [] }: FixWish,
  earlier?: EarlierTry,
): Promise<PassResult<FixAnswer>> {
  const scenes = await Promise.all(findings.map((finding) => showScene(change, finding)));
  const shown = change.files.filter(({ skip }) => !skip);
  const failures = failedChecks.slice(0, 5).map(({ name, summary, annotations, preExisting }) => {
    const notes = annotations.slice(0, 20).map(({ path, line, message }) => `${path}:${line}: ${message}`);
    const text = [maskSecrets(summary).slice(-OUTPUT_ROOM).toWellFormed(), ...notes].join('\n');
    return tag('ci_failure', quoted(text, OUTPUT_ROOM * 2), { name, fails_on_base_too: preExisting || undefined });
  });
  const prompt = sections(
    guidance([...findings, ...shown].map(({ path }) => path)),
    tag('diff', fitting(shown.map(showDiff), ROOM)),
    ...fitting([...new Set(scenes)], ROOM),
    ...findings.map(showFinding),
    ...failures,
    tag('instruction', instruction && quoted(instruction)),
    earlier &&
      tag('earlier_try', [
        quoted(JSON.stringify(earlier.answer), ROOM),
        ...earlier.objections.map((objection) => tag('objection', quoted(objection))),
      ]),
    `Edit at most ${config.fix.maxFiles} files and ${config.fix.maxLines} lines, counting those added and those removed.`,
    only && `Edit only files that match ${JSON.stringify(only)}.`,
  );
  return runPass({
    name: 'fix',
    label: findings[0]?.title ?? 'an instruction',
    choice: config.models.verify,
    prompt,
    output: FixAnswer,
    quotes: () => [],
    maxTokens: MAX_TOKENS,
  });
}
