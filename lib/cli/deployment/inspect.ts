import { nameOf, parsePullUrl } from '../../github/refs.ts';
import { combinedReport, tasksOf } from '../../pipeline/spending/tasks.ts';
import { explainPasses, explainReport } from '../../report/terminal/explanation.ts';
import { shortCommit } from '../../report/wording.ts';
import { redactAll } from '../../secrets/redact.ts';
import { openBucket } from '../../store/bucket.ts';
import { FOLDERS } from '../../store/layout.ts';
import { type RunEntry, runsOf } from '../../store/run-index.ts';
import { runFiles } from '../../store/runs.ts';
import { openTable } from '../../store/table.ts';
import { EXIT, UsageError } from '../exit.ts';
import { checkOutput, writeOutput } from '../io/output.ts';
import { renderReport } from '../review/render-report.ts';
import { findDeployment } from './deployment.ts';

interface InspectOptions {
  stack: string;
  /** Default: the latest review. */
  run?: string;
  format: 'text' | 'json' | 'html';
  output?: string;
}

const describe = ({ run, kind, head, sender, admittedAt }: RunEntry) =>
  `${run}: ${kind} at ${shortCommit(head)} for ${sender}, ${new Date(admittedAt).toISOString().slice(0, 19)}Z`;

/** `assay inspect`. Returns the exit status. */
export async function runInspect(url: string, options: InspectOptions): Promise<number> {
  const pull = parsePullUrl(url);
  if (!pull)
    throw new UsageError(`"${url}" is not a pull request's address, such as https://github.com/acme/shop/pull/7.`);
  await checkOutput(options.output);
  const { name, outputs } = await findDeployment(options.stack);
  const [table, bucket] = [openTable(outputs.Table), openBucket(outputs.Bucket)];
  const runs = await runsOf(table, pull);
  if (runs.length === 0) {
    throw new UsageError(`${nameOf(pull)} has had no run on ${name}. The log of the Admit function says why not.`);
  }
  const entry = options.run
    ? runs.find(({ run }) => run === options.run)
    : (runs.findLast(({ kind }) => kind === 'review') ?? runs.at(-1));
  if (!entry)
    throw new UsageError([`${nameOf(pull)} has no run ${options.run}. It has:`, ...runs.map(describe)].join('\n  '));

  const files = runFiles(bucket, entry.run);
  const unfinished = async () =>
    combinedReport(await files.brief.read(), await tasksOf(table, files, entry.run), 'This run has made no report.');
  const report = redactAll((await files.report.find()) ?? (await unfinished()));
  const folder = `${FOLDERS.transcripts}${entry.run}/`;
  const transcripts = (await bucket.keys(folder)).length > 0 ? `s3://${outputs.Bucket}/${folder}` : undefined;
  const others = runs.filter((other) => other !== entry);

  const formats = {
    html: () => renderReport(report, [], options),
    json: () => JSON.stringify({ schemaVersion: 1, ...entry, transcripts, others, report }, null, 2),
    text: () =>
      [
        `${nameOf(pull)}, run ${describe(entry)}`,
        ...(entry.kind === 'review' ? explainReport(report) : explainPasses(report.passes)),
        transcripts ? `Transcripts: ${transcripts}` : 'No transcripts are kept of this run.',
        ...(others.length > 0 ? [['Other runs, for --run', ...others.map(describe)].join('\n  ')] : []),
      ].join('\n\n'),
  };
  await writeOutput(await formats[options.format](), options.output);
  return EXIT.done;
}
