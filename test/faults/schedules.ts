import { createHash } from 'node:crypto';

/** How often an AWS or GitHub client tries a call, so this many faults in a row reach the step. */
const CLIENT_TRIES = 3;
/** Enough to outlast the retries of a step too. */
const OUTAGE_CALLS = 24;

const ERRORS = ['fail-before', 'fail-after', 'throttle', 'hang'];
const FAULTS = {
  ecs: ['fail-before', 'fail-after', 'throttle', 'no-capacity', 'fail-to-start'],
  github: [...ERRORS, 'expired-token'],
  git: [...ERRORS, 'expired-token'],
  model: ['fail-before', 'overloaded', 'throttle', 'long-throttle', 'hang', 'cut-stream', 'stream-error', 'reset'],
};

/** How often these are made depends on timing. Only so many count, so that a schedule keeps its number. */
const UNCERTAIN = [
  [/secretsmanager|Invoke Webhook|PutObject results result|GET \/app$/, 1],
  [/access_tokens|PutObject results spending/, 4],
  [/Task dynamodb GetItem/, 2],
];
const isCertain = ({ name, nth }) => UNCERTAIN.every(([pattern, most]) => !pattern.test(name) || nth <= most);

/** The same for the same words on every machine. */
const luck = (...words) => createHash('sha256').update(words.join()).digest().readUInt32BE();
const shuffled = (items, ...seed) =>
  items
    .map((item, index) => ({ item, key: luck(...seed, index) }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);

/** All that can happen at one call. A strike lasts for `times` calls of that name, or of its service in an outage. */
function strikesAt(call) {
  const faults = FAULTS[call.service] ?? ERRORS;
  const strikes = [
    ...faults.map((fault) => ({ fault })),
    ...faults.filter((fault) => fault !== 'hang').map((fault) => ({ fault, times: CLIENT_TRIES })),
  ];
  if (!call.name.includes('Webhook')) {
    strikes.push({ fault: 'fail-before', times: OUTAGE_CALLS, outage: true }, { fault: 'abort' }, { fault: 'push' });
  }
  if (call.inTask) strikes.push({ fault: 'kill' });
  return strikes.map((strike) => ({ ...call, times: 1, ...strike }));
}

/**
 * Every strike at every call, and two pairs of strikes for each call. They come in rounds that each take every call
 * once, so that any number of schedules from the start is spread evenly.
 */
export function schedulesFor(calls, seed, { until, withoutPull } = {}) {
  const end = calls.findIndex(({ name }) => name === until);
  const possibleAt = (call) => strikesAt(call).filter(({ fault }) => fault !== 'push' || !withoutPull);
  const sorted = calls
    .slice(0, end < 0 ? undefined : end)
    .filter(isCertain)
    .sort((a, b) => a.name.localeCompare(b.name, 'en') || a.nth - b.nth);
  const all = sorted.flatMap(possibleAt);
  const byCall = sorted.map((call, index) => {
    const own = possibleAt(call);
    const pairs = [0, 1].map((pair) =>
      [own, all].map((from) => from[luck(seed, index, pair, from.length) % from.length]),
    );
    return shuffled([...own.map((strike) => [strike]), ...pairs], seed, index);
  });
  const rounds = Math.max(...byCall.map(({ length }) => length));
  return Array.from({ length: rounds }, (_, round) => shuffled(byCall, seed, 'round', round).map((one) => one[round]))
    .flat()
    .filter(Boolean);
}

export const describe = (schedule) =>
  schedule
    .map(({ fault, times, outage, name, nth }) => {
      const what = outage ? `an outage of ${times} calls` : `${fault}${times > 1 ? ` ${times} times` : ''}`;
      return `${what} at call ${nth} of "${name}"`;
    })
    .join(', and ');

/** What a task cannot get over by trying again itself. */
const losesTask = ({ fault, times, service, name, inTask }) =>
  ['kill', 'fail-to-start', 'long-throttle'].includes(fault) ||
  service === 'git' ||
  name.includes('TaskExecution') ||
  (inTask && service !== 'model' && times > 1);

/** Whether a visible failure will not do. A run may give up only on a fault that lasts, or that uses up its time. */
export function mustComplete([first, second], { oneTask }) {
  if (!first) return true;
  const { fault, times, service } = first;
  if (oneTask && losesTask(first)) return false;
  if (second || times > CLIENT_TRIES || fault === 'abort') return false;
  if (fault === 'hang') return !['model', 'git'].includes(service);
  // Git does not try again, so three faults are three lost tasks.
  return times === 1 || service !== 'git';
}
