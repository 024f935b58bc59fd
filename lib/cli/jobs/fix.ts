import { realpath } from 'node:fs/promises';
import { relative, sep } from 'node:path';
import { messageOf } from '../../errors/message.ts';
import { Report } from '../../findings/report.ts';
import { docsWish } from '../../fix/docs.ts';
import { proposeFix } from '../../fix/fix.ts';
import { fixJson, fixText } from '../../fix/render.ts';
import { type FixResult, type FixWish, withoutPatch } from '../../fix/result.ts';
import { loadChange, resolveRange } from '../../repo/change/change.ts';
import type { Repository } from '../../repo/repository.ts';
import { visible } from '../../report/plain-text.ts';
import type { ReviewHost, ReviewRequest } from '../../review/host.ts';
import { review } from '../../review/review.ts';
import { EXIT, UsageError } from '../exit.ts';
import { readJsonFile } from '../io/json-file.ts';
import { checkOutput, isFile, writeOutput } from '../io/output.ts';
import { inRepository } from '../io/repository.ts';
import { withSandbox } from '../review/host.ts';
import { localContext } from '../review/local-context.ts';
import { configFor, type ReviewOptions } from '../review/review.ts';
import { logText } from './text.ts';

interface FixOptions
  extends Pick<ReviewOptions, 'repo' | 'base' | 'head' | 'config' | 'output' | 'maxCost' | 'timeout' | 'runCode'> {
  report?: string;
  finding?: string[];
  docs?: boolean;
  apply?: boolean;
  format: 'text' | 'json';
}

const STATUSES = {
  ready: EXIT.done,
  'nothing-to-do': EXIT.done,
  declined: 1,
  rejected: 1,
  incomplete: EXIT.incomplete,
};

const globFor = (path: string) => `/${path.replaceAll(sep, '/').replace(/[\\*?[\]{}]/g, '\\$&')}`;

/** With no report and no instruction, a review comes first, on the same budget. */
async function fixWith(request: ReviewRequest, host: ReviewHost, wish: FixWish): Promise<FixResult> {
  const previous = request.previous ?? (wish.instruction ? undefined : await review(request, host));
  const result = await proposeFix({ ...request, previous }, host, wish);
  if (!previous || previous.status === 'complete' || wish.findings || wish.instruction) return result;
  const note = ['The review is incomplete.', ...previous.problems].join(' ');
  if (result.status === 'nothing-to-do') return { ...result, status: 'incomplete', explanation: note };
  return { ...result, notices: [...result.notices, note] };
}

async function fixIn(repo: Repository, instruction: string | undefined, options: FixOptions): Promise<FixResult> {
  const { report, head, finding: findings } = options;
  const previous = report ? await readJsonFile(report, Report, 'a report of "assay review --format json"') : undefined;
  const unknown = findings?.find((id) => !previous?.findings.some((finding) => finding.id === id));
  if (previous && unknown) throw new UsageError(`${report} has no finding with the id ${unknown}.`);
  const base = options.base ?? (previous?.rulesCommit || previous?.base || undefined);
  const range = await resolveRange(repo, { base, head }, [options.output ?? [], report ?? []].flat());
  const { config, notices } = await configFor(range, options);
  const [change, context] = await Promise.all([loadChange(range, config.ignore), localContext(range, config, head)]);
  context.notices.push(...notices);
  const ownConfig = options.config && (await realpath(options.config).catch(() => ''));
  if (ownConfig) config.fix.protect = [...config.fix.protect, globFor(relative(repo.dir, ownConfig))];

  const docs = options.docs
    ? docsWish(
        config,
        change.files.flatMap(({ path, oldPath }) => [path, oldPath]),
      )
    : undefined;
  if (options.docs && !docs) return withoutPatch('nothing-to-do', 'No rule under fix.docs applies to this change.');
  const request = { change, config, context, previous };
  const wish = docs?.wish ?? { findings, instruction };
  return withSandbox(request, { model: true, runCode: options.runCode }, (host) => fixWith(request, host, wish));
}

/** `assay fix`. Returns the exit status. */
export async function runFix(instruction: string | undefined, options: FixOptions): Promise<number> {
  if (options.docs && instruction) throw new UsageError('Give either --docs or an instruction.');
  if (options.finding && instruction && !options.report)
    throw new UsageError('Name the report of that finding with --report.');
  await checkOutput(options.output);
  return inRepository(options.repo ?? '.', async (repo) => {
    const result = await fixIn(repo, instruction, options);
    const diff = result.status === 'ready' ? result.patch?.diff : undefined;
    process.stderr.write(`${logText(fixText(result))}\n`);
    const toFile = isFile(options.output);
    if (options.format === 'json') await writeOutput(fixJson(result), options.output);
    else if (diff) await writeOutput(process.stdout.isTTY && !toFile ? visible(diff) : diff, options.output);
    // An earlier run's patch must not pass for this one's.
    else if (toFile) await writeOutput('', options.output);
    if (diff && options.apply) {
      await repo.git(['apply', '--whitespace=nowarn'], { input: diff }).catch((cause: unknown) => {
        throw new Error(`The patch was not applied, as the files have changed since. ${messageOf(cause)}`, { cause });
      });
      process.stderr.write('\nThe patch has been applied to the working tree.\n');
    }
    return STATUSES[result.status];
  });
}
