// Plays seeded schedules of faults against whole deployments on stand-ins. docs/reliability.md has the method.
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import '../support/environment.ts';
import { CLOCKS, startLane } from './lane.ts';
import { PATHS } from './paths.ts';
import { describe, schedulesFor } from './schedules.ts';

/** A lane's table and records grow with each schedule, and the judge reads them all. */
const MOST_SCHEDULES_OF_A_LANE = 300;

const text = (fallback) => ({ type: 'string', default: fallback });
const { values: flags } = parseArgs({
  options: {
    path: text('review'),
    count: text('100000'),
    from: text('1'),
    only: text(''),
    match: text(''),
    seed: text('1'),
    lanes: text('4'),
    results: text(''),
    cold: { type: 'boolean' },
  },
});
const whole = (name, value = flags[name]) => {
  if (/^[1-9]\d*$/.test(value)) return Number(value);
  console.error(`--${name} takes a whole number from 1, not "${value}".`);
  process.exit(2);
};
const only = flags.only ? flags.only.split(',').map((number) => whole('only', number)) : undefined;
const [count, from, mostLanes] = [whole('count'), whole('from'), whole('lanes')];

const path = Object.hasOwn(PATHS, flags.path) && PATHS[flags.path];
if (!path) {
  console.error(`--path takes one of ${Object.keys(PATHS).join(', ')}, not "${flags.path}".`);
  process.exit(2);
}

const startedAt = Date.now();
const newLane = () => startLane({ warmTasks: !flags.cold });
const spare = [await newLane()];
const clean = await spare[0].play([], path);
if (clean.violations.length > 0) throw new Error(`A run without faults went wrong: ${clean.violations.join('. ')}.`);
const all = schedulesFor(clean.calls, flags.seed, path).map((schedule, index) => ({ schedule, number: index + 1 }));
const lines = existsSync(flags.results) ? readFileSync(flags.results, 'utf8').split('\n').filter(Boolean) : [];
const isSettled = (one) => one.path === flags.path && one.kind !== 'never met their call';
const earlier = new Set(lines.map((line) => JSON.parse(line)).flatMap((one) => (isSettled(one) ? one.schedule : [])));
const waiting = all.filter(
  ({ number, schedule }) =>
    (only?.includes(number) ?? number >= from) &&
    new RegExp(flags.match).test(describe(schedule)) &&
    !earlier.has(describe(schedule)),
);
const alone = waiting.length === 1;
console.log(`A run makes ${clean.calls.length} outside calls. Seed ${flags.seed} gives ${all.length} schedules.
The model is scripted. The state machine's waits are multiplied by ${CLOCKS.timeScale}, and its time-outs and those of
functions by ${CLOCKS.timeoutScale}. Clients keep real time.
`);

const tally = { completed: 0, 'failed visibly': 0, 'gave up': 0, 'never met their call': 0, 'broke a promise': 0 };
const seconds = () => Math.round((Date.now() - startedAt) / 1000);
let [begun, done] = [0, 0];
/** A call that depends on timing is not made in every run. Such a schedule does not count. */
const take = () => (begun - tally['never met their call'] < count && ++begun ? waiting.shift() : undefined);

function showReplay({ pull, issue, runs }, { deployment }) {
  for (const { status, states } of runs) console.log(`  ${status}: ${states.join(', ')}`);
  console.log(
    [
      ...Object.values(deployment.aws.logs)
        .flat()
        .filter((line) => /error|fail/i.test(line)),
      ...(pull ?? issue).comments.map(({ body }) => body),
    ].join('\n'),
  );
}

async function work() {
  let lane = spare.pop() ?? (await newLane());
  const renew = async () => {
    await lane.stop();
    lane = await newLane();
  };
  const play = (schedule) =>
    lane.play(schedule, path).catch(async (error) => {
      await renew();
      return { violations: [error.message] };
    });
  for (let next = take(), turn = 1; next; next = take(), turn++) {
    if (turn % MOST_SCHEDULES_OF_A_LANE === 0) await renew();
    const begunAt = Date.now();
    let played = await play(next.schedule);
    // Some calls are made only by the first run of a deployment.
    if (played.violations.length === 0 && !played.reached) played = await renew().then(() => play(next.schedule));
    const { violations, reached, outcome } = played;
    const kind = violations.length > 0 ? 'broke a promise' : reached ? outcome : 'never met their call';
    tally[kind]++;
    const result = {
      path: flags.path,
      number: next.number,
      schedule: describe(next.schedule),
      kind,
      violations,
      ms: Date.now() - begunAt,
    };
    if (flags.results) appendFileSync(flags.results, `${JSON.stringify(result)}\n`);
    if (only || violations.length > 0) console.log(`${next.number}: ${describe(next.schedule)}: ${kind}`);
    for (const violation of violations) console.log(`  ${violation}.`);
    if (alone && played.runs) showReplay(played, lane);
    if (++done % 50 === 0) console.error(`${done} played in ${seconds()} s`);
  }
  await lane.stop();
}
await Promise.all(Array.from({ length: Math.min(mostLanes, count, waiting.length || 1) }, work));

console.log(`\n${done} schedules in ${seconds()} s:`);
for (const [kind, number] of Object.entries(tally)) console.log(`${String(number).padStart(6)} ${kind}`);
if (tally['broke a promise'] > 0) {
  console.log(`Replay one with: npm run faults -- --path ${flags.path} --seed ${flags.seed} --only NUMBER
Where a call depends on timing the numbers can shift. Then use --match with the schedule's words.`);
  process.exitCode = 1;
}
