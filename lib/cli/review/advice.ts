import { CONFIG_PATHS } from '../../config/load.ts';
import type { Report } from '../../findings/report.ts';
import type { Change } from '../../repo/change/change.ts';

const RESUME = 'With a JSON report as --previous, finished passes are not paid for again.';
const RAISE = {
  budget: `A call is made only if the most that it could cost still fits. Raise --max-cost. ${RESUME}`,
  deadline: `Raise --timeout. ${RESUME}`,
};

/** Where a local review may not be the one that its user meant. */
export async function localNotices(
  { repo, files }: Change,
  flags: { base: string; head?: string; staged?: boolean; config?: string },
  previous?: Report,
): Promise<string[]> {
  const notices: string[] = [];
  if (files.length === 0) {
    const subject = flags.head ?? (flags.staged ? 'The index' : 'The working tree');
    notices.push(
      `${subject} adds nothing to ${flags.base}. To review other commits, name them with --base and --head.`,
    );
  }
  const edited = files.find(({ path, status }) => CONFIG_PATHS.includes(path) && status !== 'deleted');
  if (edited && !flags.config) {
    notices.push(`The edit to ${edited.path} applies once it is on ${flags.base}. To use it now, pass it as --config.`);
  }
  if (previous?.base && !(await repo.findCommit(previous.base))) {
    notices.push('The base of the --previous report is not in this repository, so it may be of another change.');
  }
  return notices;
}

/** Which flag lifts each limit that cut a review short. */
export const adviceOnLimits = ({ passes }: Report): string[] =>
  Object.entries(RAISE).flatMap(([kind, advice]) =>
    passes.some(({ failure }) => failure?.kind === kind) ? advice : [],
  );
