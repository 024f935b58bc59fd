import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../errors/message.ts';
import { interruption } from '../../model/failures.ts';
import { runChecks } from '../../repo/checks/checks.ts';
import { mapChange } from '../../repo/map/map.ts';
import type { Session } from '../session.ts';
import { type Candidate, isInDiff } from './candidate.ts';
import type { Survey } from './found.ts';

/** After a stop, a map or checks that are nearly done are worth this wait. */
const GRACE_MS = 1000;

type Surveying = Pick<Session, 'change' | 'sources' | 'signal'>;

async function checkCandidates({ change, sources }: Surveying, signal: AbortSignal): Promise<Candidate[]> {
  const results = await runChecks(change, signal);
  return Promise.all(
    results.map(async ({ check, ...result }) => {
      const { path, line, side } = result;
      const file = change.files.find((changed) => changed.path === path);
      const lines = await (side === 'LEFT'
        ? sources.lines('base', file?.oldPath ?? path)
        : sources.lines('head', path));
      return {
        ...result,
        code: lines?.[line - 1] ?? '',
        inDiff: isInDiff(change, result, side),
        pass: 'check' as const,
        origin: check,
      };
    }),
  );
}

async function overdue(signal: AbortSignal, ended: AbortSignal): Promise<never> {
  if (!signal.aborted) await once(signal, 'abort', { signal: ended });
  await sleep(GRACE_MS, undefined, { signal: ended });
  throw new Error(interruption(signal).message);
}

/** What code alone can learn: the map and the checks. If either breaks or runs out of time, the gap is named. */
export async function survey(using: Surveying): Promise<Survey> {
  const gaps: string[] = [];
  const ended = new AbortController();
  const late = overdue(using.signal, ended.signal);
  const without = (what: string) => (error: unknown) =>
    void gaps.push(`${what} could not be made: ${messageOf(error)}`);
  const [related = [], checks] = await Promise.all([
    Promise.race([mapChange(using.change), late]).catch(without('The map of related files')),
    Promise.race([checkCandidates(using, ended.signal), late]).catch(without('The checks that need no model')),
  ]);
  ended.abort();
  return { related, checks, gaps };
}
