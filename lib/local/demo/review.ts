import { writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { EXIT } from '../../cli/exit.ts';
import { localContext } from '../../cli/review/local-context.ts';
import { Config } from '../../config/schema.ts';
import { loadChange, resolveRange } from '../../repo/change/change.ts';
import { Repository } from '../../repo/repository.ts';
import { htmlReport } from '../../report/html/html-report.ts';
import { openBucket } from '../../store/bucket.ts';
import { runFiles } from '../../store/runs.ts';
import type { Deployment } from '../deployment.ts';
import type { Pull } from '../github/handles.ts';
import { SAMPLE_ANSWERS, SAMPLE_LABEL } from '../sample/answers.ts';
import { createSample } from '../sample/change.ts';
import { scripted } from '../scripted.ts';
import { liveModel, say, scratchFolder, show, startShown } from './presenter.ts';

const PAGE = fileURLToPath(new URL('../../../dist/report.html', import.meta.url));

export interface DemoOptions {
  /** Default: the sample. */
  repo?: string;
  base?: string;
  head?: string;
  live?: boolean;
}

function showPosts(pull: Pull): void {
  for (const { body } of pull.reviews) show('Review', body);
  for (const { path, line, comments } of pull.threads)
    show(`Inline comment on ${path}:${line}`, comments[0]?.body ?? '');
  for (const { body } of pull.comments) show('Summary comment', body);
  for (const { conclusion, title = '' } of pull.checks()) show(`Check run: ${conclusion}`, title);
}

async function storedReport({ aws }: Deployment) {
  const bucket = openBucket(aws.outputs.Bucket ?? '', aws.clientConfig);
  return runFiles(bucket, aws.executions[0]?.name ?? '').report.find();
}

/** Opens a pull request on the GitHub stand-in, lets the pipeline review it, and prints what was posted. */
export async function demoReview(options: DemoOptions): Promise<number> {
  await using cleanup = new AsyncDisposableStack();
  const replayed = !options.repo && !options.live;
  const model = options.live ? liveModel() : replayed ? { answer: scripted(SAMPLE_ANSWERS) } : undefined;
  const label = replayed ? SAMPLE_LABEL : undefined;
  const { head = 'HEAD', base } = options;
  const repo = await Repository.open(options.repo ?? (await createSample(await scratchFolder(cleanup))).dir);
  cleanup.defer(() => repo.close());
  const range = await resolveRange(repo, { base, head });
  const { title, description } = await localContext(range, Config.parse({}), head);
  if (range.base.id === range.tip) say(`${head} has no commit that the base lacks. Name an older one with --base.`);
  if (label) say(`This is ${label}. The tools, quote checks, routing and posting really run.`);

  const deployment = await startShown(cleanup, { props: { label, sandbox: false }, model });
  const name = options.repo ? 'local' : 'shop';
  const hosted = await deployment.github.addRepo({ dir: repo.dir, name, base: range.trusted.id });
  say('A pull request is opened, and GitHub sends its signed webhook.');
  const pull = await hosted.openPull({ head: range.tip, title: title.slice(0, 256) || 'A change', body: description });
  await deployment.idle();
  showPosts(pull);

  const report = await storedReport(deployment);
  if (!report) {
    if (pull.comments.length === 0) say("Nothing was posted. Check the triggers in the base's .github/assay.yml.");
    return EXIT.incomplete;
  }
  for (const finding of report.findings.filter(({ route }) => route === 'drop')) {
    show(`Not posted: ${finding.title}`, finding.reason);
  }
  await writeFile(PAGE, htmlReport(report, (await loadChange(range)).files, { label }));
  console.log(`\nThe whole report, with the diff and a timeline: ${PAGE}${label ? `\nThis was ${label}.` : ''}`);
  return report.status === 'complete' ? EXIT.done : EXIT.incomplete;
}
