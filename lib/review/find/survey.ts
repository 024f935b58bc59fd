import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { digest } from '../../findings/digest.ts';
import { interruption } from '../../model/failures.ts';
import { runChecks } from '../../repo/checks/checks.ts';
import { mapChange } from '../../repo/map/map.ts';
import { withinDiff } from '../evidence/anchor.ts';
import type { Run } from '../run.ts';
import type { Work } from '../work.ts';
import type { Candidate } from './candidate.ts';

/** After a stop, a map or checks that are nearly done are worth this wait. */
const GRACE_MS = 1000;

async function checkCandidates({ change, sources }: Run, signal: AbortSignal): Promise<Candidate[]> {
  const results = await runChecks(change, signal);
  return Promise.all(
    results.map(async ({ check, ...result }) => {
      const { path, line, side, title } = result;
      const file = change.files.find((changed) => changed.path === path);
      const lines = await (side === 'LEFT'
        ? sources.lines('base', file?.oldPath ?? path)
        : sources.lines('head', path));
      return {
        ...result,
        code: lines?.[line - 1] ?? '',
        inDiff:
          file !== undefined && !file.opaque && withinDiff(file.hunks, side, { start: line, end: line }) !== undefined,
        ref: digest(path, line, title).slice(0, 8),
        pass: 'check' as const,
        origin: check,
        misquoted: false,
        agreed: false,
      };
    }),
  );
}

async function overdue(signal: AbortSignal, ended: AbortSignal): Promise<never> {
  if (!signal.aborted) await once(signal, 'abort', { signal: ended });
  await sleep(GRACE_MS, undefined, { signal: ended });
  throw new Error(interruption(signal).message);
}

/**
 * What code alone can learn: the map and the checks. If either breaks or runs out of time, the review goes on without
 * it and says so. With no model they are the whole review, which is then incomplete.
 */
export async function survey(run: Run): Promise<Pick<Work, 'related' | 'checks' | 'gaps'>> {
  const gaps: string[] = [];
  const ended = new AbortController();
  const late = overdue(run.host.signal, ended.signal);
  const without = (what: string) => (error: unknown) => {
    const gap = `${what} could not be made: ${error instanceof Error ? error.message : error}`;
    if (run.host.model) run.notices.add(gap);
    else gaps.push(gap);
    return undefined;
  };
  const [related = [], checks] = await Promise.all([
    Promise.race([mapChange(run.change), late]).catch(without('The map of related files')),
    Promise.race([checkCandidates(run, ended.signal), late]).catch(without('The checks that need no model')),
  ]);
  ended.abort();
  return { related, checks, gaps };
}
