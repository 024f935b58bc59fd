import * as z from 'zod';
import { oneLine } from '../../report/plain-text.ts';
import { IssueFacts } from '../../triage/similar.ts';
import { triageIssue } from '../../triage/triage.ts';
import { EXIT } from '../exit.ts';
import { readJsonFile } from '../io/json-file.ts';
import { writeOutput } from '../io/output.ts';
import { type JobOptions, onLastCommit } from './last-commit.ts';
import { evidenceText, logText, textFor } from './text.ts';

const Labels = z.array(z.object({ name: z.string() }));

/** `assay triage`. It reads what `gh` prints, and posts nothing. Returns the exit status. */
export async function runTriage(
  file: string,
  options: JobOptions & { issues?: string; labels?: string },
): Promise<number> {
  const issue = await readJsonFile(file, IssueFacts, 'an issue with a number and a title');
  const others = options.issues ? await readJsonFile(options.issues, z.array(IssueFacts), 'a list of issues') : [];
  const known = options.labels ? await readJsonFile(options.labels, Labels, 'a list of labels') : undefined;
  const result = await onLastCommit(
    options,
    (request, host) => {
      const { kinds, priorities } = request.config.triage;
      return triageIssue(request, host, {
        issue,
        others,
        labels: known?.map(({ name }) => name) ?? [...kinds, ...priorities],
      });
    },
    ({ limits, triage }) => {
      triage.maxCostUsd = options.maxCost ?? triage.maxCostUsd;
      limits.maxCostUsd = triage.maxCostUsd;
    },
  );
  if (!result.ok) throw new Error(`The issue was not triaged. ${logText(result.problem)}`);

  const { ok, ...triage } = result;
  const lines = [
    `Kind: ${triage.kind ?? 'none'}`,
    `Priority: ${triage.priority ?? 'none'}`,
    ...triage.duplicates.map(({ number, url, why }) => `Likely duplicate: ${url ?? `#${number}`} ${why}`),
    ...triage.missing.map((question) => `Missing: ${question}`),
  ];
  const text = textFor(
    options.output,
    lines.map(oneLine).join('\n'),
    oneLine(triage.explanation),
    ...triage.evidence.map(evidenceText),
  );
  await writeOutput(options.format === 'json' ? JSON.stringify(triage, null, 2) : text, options.output);
  return EXIT.done;
}
