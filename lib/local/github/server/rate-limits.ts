import type { Call } from './endpoint.ts';

const CONCURRENT = 100;

interface Limit {
  seconds: number;
  most: number;
  cost(call: Call): number;
}

const points = (kind: Call['kind']) => (call: Call) => (call.kind !== kind ? 0 : call.write ? 5 : 1);
// How GitHub counts a review of many threads is not documented. Here it is one.
const content = (call: Call) => Number(call.write && /^(POST \/repos|add|create|submit)/.test(call.name));

const LIMITS: Limit[] = [
  { seconds: 60, most: 900, cost: points('rest') },
  { seconds: 60, most: 2000, cost: points('graphql') },
  { seconds: 60, most: 80, cost: content },
  { seconds: 3600, most: 500, cost: content },
];

/** The secondary rate limits of one installation or person. */
export class Allowance {
  running = 0;
  readonly #windows = LIMITS.map((limit) => ({ ...limit, spent: [] as { until: number; cost: number }[] }));

  /** Counts the call and gives 0, or gives the seconds to wait. */
  take(call: Call, now: number, speed: number): number {
    if (this.running >= CONCURRENT) return 1;
    let wait = 0;
    for (const window of this.#windows) {
      window.spent = window.spent.filter(({ until }) => until > now);
      const total = window.spent.reduce((sum, { cost }) => sum + cost, window.cost(call));
      if (total > window.most) wait = Math.max(wait, Math.ceil(((window.spent[0]?.until ?? now) - now) / 1000));
    }
    if (wait > 0) return wait;
    for (const { spent, seconds, cost } of this.#windows) {
      if (cost(call) > 0) spent.push({ until: now + (seconds * 1000) / speed, cost: cost(call) });
    }
    return 0;
  }
}
