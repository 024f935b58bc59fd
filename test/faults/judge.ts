import { readMarker } from '../../lib/report/markers.ts';
import { openBucket } from '../../lib/store/bucket.ts';
import { FOLDERS } from '../../lib/store/layout.ts';
import { SpendRecord } from '../../lib/store/spend.ts';
import { LAST } from '../e2e/world.ts';
import { leftInTable } from './leftovers.ts';
import { mustComplete } from './schedules.ts';

/** Per-file, cross-file and verify. */
const PASSES = 3;
const PASSING = ['success', 'neutral', 'skipped'];
const FAILED = /### The review of \w+ (failed|is incomplete)/;

/** `reviewed`, `failed visibly`, or else what is wrong with what people see. */
function outcomeOf(pull) {
  const summaries = pull.comments.filter(({ body }) => readMarker(body, 'summary') !== undefined);
  const check = pull.checks().at(-1);
  if (summaries.length !== 1 || pull.comments.length !== 1) return `${pull.comments.length} comments`;
  const [{ body }] = summaries;
  if (!check) return 'no check';
  if (pull.reviews.length > 1 || pull.threads.length > 1) return 'more than one review';
  if (FAILED.test(body)) return /failed|incomplete/.test(check.title) ? 'failed visibly' : `the check "${check.title}"`;
  const shown = check.title === '1 major finding' && body.includes(LAST.title);
  return shown && pull.threads.length === 1
    ? 'reviewed'
    : `"${/### .*/.exec(body)}", the check "${check.title}", ${pull.threads.length} threads`;
}

/** A pass is finished once its answer is in the bucket. Only a fault on the way there may cost it a second time. */
function paidAgain({ awsCalls, exchanges, schedule }) {
  const stored = awsCalls
    .filter(({ operation, resource, error }) => operation === 'PutObject' && resource.includes('/answers/') && !error)
    .map(({ resource }) => resource);
  if (schedule.some(({ fault }) => fault === 'push')) return new Set(stored).size < stored.length;
  const mayLose = schedule.some(
    ({ fault, name, service, outage, times }) =>
      fault === 'kill' || (service === 's3' && (outage || (times > 1 && name.includes('answers')))),
  );
  const paid = exchanges.filter(({ usage, error }) => usage?.output_tokens > 1 && !error);
  return stored.length > PASSES || (!mayLose && paid.length > PASSES);
}

async function recordedUsd({ aws }, repo, awsCalls) {
  const bucket = openBucket(aws.outputs.Bucket, aws.clientConfig);
  const keys = [...new Set(awsCalls.map(({ resource }) => resource.replace(/^.*?\//, '')))].filter(
    (key) => key.startsWith(FOLDERS.spend) && key.includes(`/${repo.id}-`),
  );
  const records = await Promise.all(keys.map((key) => bucket.lines(key, SpendRecord).find()));
  return records.flatMap((lines) => lines ?? []).reduce((sum, { costUsd }) => sum + costUsd, 0);
}

/** Holds what a schedule came to against the promises. `known` has the leftovers that earlier ones were blamed for. */
export async function judge(played) {
  const { deployment, repo, pull, schedule, known, runs, tasks, awsCalls, githubCalls, exchanges, denials } = played;
  const { aws, github } = deployment;
  const outcome = outcomeOf(pull);
  const accepted = schedule.length === 0 || mustComplete(schedule) ? ['reviewed'] : ['reviewed', 'failed visibly'];
  const left = (await leftInTable(aws)).filter((one) => !known.has(one) && known.add(one));
  // A token whose answer was lost is known to nobody, so it can neither be used nor revoked.
  const lostTokens = githubCalls.filter(({ fault, input }) => fault === 'fail-after' && input?.permissions).length;
  const billedUsd = exchanges.reduce((sum, { costUsd }) => sum + costUsd, 0);
  const broken = {
    [`It ended with: ${outcome}`]: !accepted.includes(outcome),
    // Every head has the bug, so no check may let it through, even for a moment.
    'A check passed the gate': [...repo.checkRuns, ...githubCalls.map(({ input }) => input)].some((check) =>
      PASSING.includes(check?.conclusion),
    ),
    'The check of the head does not say what to do next': !pull.checks().at(-1)?.summary.includes('`/review'),
    'A check is still open': repo.checkRuns.some(({ status }) => status !== 'completed'),
    'A review is pending': pull.reviews.some(({ state }) => state === 'PENDING'),
    'A task is running': tasks.some(({ status }) => status !== 'STOPPED'),
    'A token is still valid': github.liveCloneTokens(repo) > lostTokens,
    [`The table holds ${left.join(', ')}`]: left.length > 0,
    'A finished pass was paid for again': paidAgain(played),
    'The spend records are below the bill': (await recordedUsd(deployment, repo, awsCalls)) < billedUsd - 1e-6,
    'A function failed without cause':
      schedule.length === 0 && awsCalls.some(({ service, error }) => service === 'lambda' && error),
    'A clean-up failed': runs.some(({ machine, status }) => machine.includes('CleanUp') && status !== 'SUCCEEDED'),
    [`A role was refused ${denials[0]?.action}`]: denials.length > 0,
    [`GitHub was asked for ${github.unmodelled[0]}`]: github.unmodelled.splice(0).length > 0,
  };
  return { outcome, runs, violations: Object.keys(broken).filter((promise) => broken[promise]) };
}
