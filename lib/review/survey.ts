import { runChecks } from '../repo/checks/checks.ts';
import { mapChange } from '../repo/map/map.ts';
import { withinDiff } from './anchor.ts';
import type { Candidate } from './candidate.ts';
import { digest } from './digest.ts';
import type { Run } from './run.ts';
import type { Work } from './work.ts';

async function checkCandidates({ change, sources }: Run): Promise<Candidate[]> {
  const results = await runChecks(change);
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

/** What code alone can learn: the map and the checks. If either breaks, the review goes on without it and says so. */
export async function survey(run: Run): Promise<Pick<Work, 'related' | 'checks'>> {
  const without = (what: string) => (error: unknown) => {
    run.notices.add(`${what} could not be made: ${error instanceof Error ? error.message : error}`);
    return undefined;
  };
  const [related = [], checks] = await Promise.all([
    mapChange(run.change).catch(without('The map of related files')),
    checkCandidates(run).catch(without('The checks that need no model')),
  ]);
  return { related, checks };
}
