import { setTimeout as sleep } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import type { Failure } from '../findings/usage.ts';

/** A longer wait is not spent in a task that is billed by the second. */
const MAX_WAIT_SECONDS = 60;
const ATTEMPTS = 4;
/** A service that limits requests is not down. Untold, the waits between these add up to the minute that quotas count by. */
const ATTEMPTS_WHEN_LIMITED = 8;
/** How long all requests hold back after a limit that names no time. */
const HOLD_MS = 500;
/** One request that always fails may be at fault itself. This many in a row are an outage. */
const OUTAGE_AFTER = 3;
const CACHE_WAIT_MS = 2500;

const pause = (ms: number, signal: AbortSignal) => sleep(ms, undefined, { signal }).catch(() => {});

/** Paces the requests to one model, and remembers when there is no point in sending more. */
export class Traffic {
  /** Why no request is sent any more. */
  blocked: Failure | undefined;
  /** The provider has refused an output format for this model. */
  refusesFormat = false;
  readonly #most: number;
  readonly #slots: LimitFunction;
  readonly #prefixes = new Map<string, Promise<void>>();
  #resumeAt = 0;
  #givenUp = 0;

  constructor(concurrency: number) {
    this.#most = concurrency;
    this.#slots = pLimit(concurrency);
  }

  /**
   * Calls `send` when it is this request's turn. A cache entry can be read only once a response has begun, so the first
   * request with a prefix goes ahead of the others, and calls `begun` to let them follow.
   */
  async admit<Result>(prefix: string, signal: AbortSignal, send: (begun: () => void) => Promise<Result>) {
    let begun = () => {};
    const first = this.#prefixes.get(prefix);
    if (first) await first;
    else {
      const cached = new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, CACHE_WAIT_MS);
        begun = () => resolve(clearTimeout(timer));
      });
      this.#prefixes.set(prefix, cached);
    }
    try {
      return await this.#slots(async () => {
        while (this.#resumeAt > Date.now() && !signal.aborted && !this.blocked) {
          await pause(this.#resumeAt - Date.now(), signal);
        }
        return send(begun);
      });
    } finally {
      begun();
    }
  }

  succeeded(): void {
    this.#givenUp = 0;
    this.#slots.concurrency = Math.min(this.#most, this.#slots.concurrency + 1);
  }

  /** Takes note of a failed attempt. If another is worth making, waits until then and returns true. */
  async failed(failure: Failure, attempt: number, signal: AbortSignal, throttled = false): Promise<boolean> {
    const { kind, retryAfterSeconds: told } = failure;
    if (kind === 'access' || kind === 'spend-limit' || (told ?? 0) > MAX_WAIT_SECONDS) this.blocked ??= failure;
    if (kind !== 'unavailable' || this.blocked) return false;
    const limited = throttled || told !== undefined;
    if (attempt >= (limited ? ATTEMPTS_WHEN_LIMITED : ATTEMPTS)) {
      if (++this.#givenUp >= OUTAGE_AFTER) this.blocked = failure;
      return false;
    }
    if (limited) {
      // Requests that were refused together lower it once.
      if (this.#resumeAt <= Date.now()) this.#slots.concurrency = Math.ceil((this.#slots.activeCount + 1) / 2);
      this.#resumeAt = Math.max(this.#resumeAt, Date.now() + (told === undefined ? HOLD_MS : told * 1000));
    }
    if (told === undefined) await pause(250 * 2 ** attempt * ((limited ? 1 : 0.75) + Math.random() / 2), signal);
    return true;
  }
}
