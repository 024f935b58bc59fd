import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ReviewContext } from '../../findings/context.ts';
import { joinedLists } from '../../pull/context.ts';
import { loadChange, resolveRange } from '../../repo/change/change.ts';
import { cloneCommit, clonePull } from '../../repo/clone.ts';
import type { ReviewRequest } from '../../review/host.ts';
import type { Bucket } from '../../store/bucket.ts';
import type { Grant } from '../../store/grants.ts';
import { type Brief, CONTEXT_PARTS, kindOf, type RunFiles, reportOf, runFiles } from '../../store/runs.ts';

async function gatherContext(files: RunFiles, brief: Brief): Promise<ReviewContext> {
  const { context } = brief;
  const parts =
    kindOf(brief) !== 'review' ? [] : await Promise.all(CONTEXT_PARTS.map((part) => files.context(part).read()));
  return { ...context, ...joinedLists([context, ...parts]) };
}

/** Clones the pull request, and gives `use` all that the engine needs to know. */
export async function withRequest<Result>(
  bucket: Bucket,
  { run, token }: Grant,
  brief: Brief,
  signal: AbortSignal,
  use: (request: ReviewRequest) => Promise<Result>,
): Promise<Result> {
  const { pull, config, salt } = brief;
  const [context, previous] = await Promise.all([
    gatherContext(runFiles(bucket, run), brief),
    reportOf(bucket, brief.previous),
  ]);
  await using cleanup = new AsyncDisposableStack();
  const dir = await mkdtemp(join(tmpdir(), 'assay-clone-'));
  cleanup.defer(() => rm(dir, { recursive: true, force: true }));
  const source = { ...pull, url: pull.cloneUrl, token, commit: pull.head };
  const repo = await (brief.triage ? cloneCommit : clonePull)(dir, source, signal);
  cleanup.defer(() => repo.close());
  const change = await loadChange(await resolveRange(repo, pull), config.ignore);
  return await use({ change, config, context, previous, salt });
}
