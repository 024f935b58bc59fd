import { openBucket } from '../../lib/store/bucket.ts';
import { FOLDERS } from '../../lib/store/layout.ts';
import { SpendRecord } from '../../lib/store/spend.ts';
import { leftInTable } from './leftovers.ts';
import { passes } from './paths.ts';
import { mustComplete } from './schedules.ts';

/** Asked at every call too, since no check may let it through even for a moment. */
export const passesTheBug = ({ repo, group, buggy }) =>
  repo.checkRuns.some((check) => check.app === 'assay' && passes(check) && [group, ...buggy].includes(check.head));

/** A pass is finished once its answer is in the bucket. Only a fault on the way there may cost it a second time. */
function paidAgain({ awsCalls, exchanges, schedule, path }) {
  const stored = awsCalls
    .filter(({ operation, resource, error }) => operation === 'PutObject' && resource.includes('/answers/') && !error)
    .map(({ resource }) => resource);
  if (schedule.some(({ fault }) => fault === 'push')) return new Set(stored).size < stored.length;
  const mayLose = schedule.some(
    ({ fault, name, service, outage, times }) =>
      fault === 'kill' || (service === 's3' && (outage || (times > 1 && name.includes('answers')))),
  );
  const paid = exchanges.filter(({ usage, error }) => usage?.output_tokens > 1 && !error);
  return stored.length > path.passes || (!mayLose && paid.length > path.passes);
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
  const { deployment, path, stage, schedule, known, runs, tasks, awsCalls, githubCalls, exchanges, denials } = played;
  const { aws, github } = deployment;
  const { repo, pull } = stage;
  const outcome = path.outcome(
    stage,
    schedule.some(({ fault }) => fault === 'push'),
  );
  const accepted = mustComplete(schedule, path) ? ['completed'] : ['completed', 'failed visibly', 'gave up'];
  const left = (await leftInTable(aws)).filter((one) => !known.has(one) && known.add(one));
  // A token whose answer was lost is known to nobody, so it can neither be used nor revoked.
  const lostTokens = githubCalls.filter(({ fault, input }) => fault === 'fail-after' && input?.permissions).length;
  const billedUsd = exchanges.reduce((sum, { costUsd }) => sum + costUsd, 0);
  const triedToPass = !path.mendsTheBug && githubCalls.some(({ input }) => passes(input));
  const broken = {
    [`It ended with: ${outcome}`]: !accepted.includes(outcome),
    'A check passed the gate': triedToPass || stage.passedTheBug || passesTheBug(stage),
    'A check is still open': repo.checkRuns.some(({ status }) => status !== 'completed'),
    'A review is pending': pull?.reviews.some(({ state }) => state === 'PENDING'),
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
