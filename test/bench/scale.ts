// Opens 200 pull requests at once on a deployment with the default settings. docs/reliability.md has the method.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import '../support/environment.ts';
import { startDeployment } from '../../lib/local/deployment.ts';
import { BASE, LAST } from '../e2e/world.ts';
import { leftInTable } from '../faults/leftovers.ts';
import { finding, scripted } from '../support/model.ts';
import { createRepository } from '../support/repository.ts';
import { burst } from './scale-burst.ts';

const SIZES = [170, ...Array(10).fill(3)];
const SPEED = 10;

const starts = [];
const failures = {};
let [tasks, mostTasks, ended] = [0, 0, 0];
function onEvent({ type, state, execution, error }) {
  if (type === 'state-entered' && state === 'Context') starts.push(execution);
  if (type === 'state-failed') failures[`${state}: ${error}`] = (failures[`${state}: ${error}`] ?? 0) + 1;
  if (type === 'task-started') mostTasks = Math.max(mostTasks, ++tasks);
  if (type === 'task-stopped') tasks--;
  if (type === 'execution-stopped' && ++ended % 20 === 0) console.error(`${ended} runs have ended.`);
}

console.log(`${SIZES[0]} pull requests in one repository, then ${SIZES[1]} in each of ${SIZES.length - 1} others.
Default settings, a quota of 6 vCPUs, GitHub's secondary limits, a scripted model that answers at once.
The state machine's waits and the windows of GitHub's limits pass ${SPEED} times faster than real time.
Functions, tasks, time-outs and budgets keep real time.
`);
const tree = createRepository(BASE, mkdtempSync(join(tmpdir(), 'assay-scale-')));
tree.git('switch', '--quiet', '--create', 'work');
const deployment = await startDeployment({
  model: { answer: scripted(finding([LAST])) },
  aws: { vcpus: 6, timeScale: 1 / SPEED, onEvent },
  github: { rateLimits: true, clockSpeed: SPEED },
});
const { aws, github } = deployment;
const pulls = await burst(deployment, tree, SIZES);
const left = await leftInTable(aws);
await deployment.stop();
rmSync(tree.dir, { recursive: true, force: true });

const others = pulls.filter(({ busy }) => !busy);
const most = (some, measure) => Math.max(...some.map(({ run }) => measure(run)));
const lastEnd = (some) => Math.round(most(some, ({ stoppedAt }) => stoppedAt - aws.executions[0].startedAt) / 1000);
const answered = github.calls.filter(({ status }) => status < 400);
const limited = github.calls.filter(({ error }) => error?.includes('secondary rate limit'));
const each = (calls) => (calls.length / pulls.length).toFixed(1);
const reviewed = pulls.filter(({ reviewed }) => reviewed).length;
const figures = {
  'Reviewed, with one review and one check': `${reviewed} of ${pulls.length}`,
  'The last of the small repositories started as number': most(others, (run) => starts.indexOf(run) + 1),
  'Real seconds until the small repositories were done': lastEnd(others),
  'Real seconds until all were done': lastEnd(pulls),
  'Most tasks at once, sandboxes included': mostTasks,
  'Tasks started': aws.tasks.length,
  'Writes to GitHub for each pull request': each(answered.filter(({ write, name }) => write && !/token/.test(name))),
  'Tokens for cloning for each pull request': each(answered.filter(({ input }) => input?.permissions)),
  'Calls that met a rate limit': limited.length,
  'Most looks at the waitlist by one run': most(
    pulls,
    ({ states }) => states.filter((one) => one === 'Waitlisted').length,
  ),
  'Most history events of one run, of 25,000': most(pulls, ({ historyEvents }) => historyEvents),
  'Claims, places, grants and holds left over': left.length,
  ...Object.fromEntries(Object.entries(failures).map(([what, times]) => [`Tried again after ${what}`, times])),
};
for (const [name, value] of Object.entries(figures)) console.log(`${name.padEnd(60)} ${value}`);
if (reviewed < pulls.length || left.length > 0) process.exitCode = 1;
