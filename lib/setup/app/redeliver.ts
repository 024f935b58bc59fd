import * as z from 'zod';
import type { GitHubApp } from '../../github/client/app.ts';
import { GitHubError, GitHubRateLimitError } from '../../github/client/errors.ts';
import { type Delivery, listDeliveries } from './deliveries.ts';

const MINUTE = 60_000;
/** The least wait before each redelivery, from the attempt before it. After the last, a delivery is given up. */
const WAIT_MINUTES = [0, 4, 15, 60, 240, 720];
const WINDOW_MS = 24 * 60 * MINUTE;
const MOST_PAGES = 30;
const MOST_AT_ONCE = 100;
/** The same body would get these again. */
const FINAL_STATUSES = [400, 413];

export interface Redelivered {
  sent: number;
  /** Failed deliveries that were not sent this time. */
  left: number;
  /** The ids of those among them that never will be. */
  lost: string[];
  /** False if there were too many deliveries to look at the whole day. */
  complete: boolean;
  problems: string[];
}

/** When to ask for a failed delivery again. Undefined once it is given up. */
function dueAt({ latest, attempts }: Delivery): number | undefined {
  // With the first attempt out of sight, the count would start again and again.
  const counted = attempts.some(({ redelivery }) => !redelivery);
  const wait = WAIT_MINUTES[attempts.length - 1];
  if (!counted || wait === undefined || FINAL_STATUSES.includes(latest.status_code)) return undefined;
  return wait === 0 ? 0 : latest.delivered_at + wait * MINUTE;
}

/**
 * Asks GitHub to send again what never arrived, which it does not do by itself. GitHub's list is the only state. A
 * delivery that timed out may have started its run, but a run is named for its delivery and starts once.
 */
export async function redeliver(app: GitHubApp, now = Date.now()): Promise<Redelivered> {
  const { deliveries, complete } = await listDeliveries(app, now - WINDOW_MS, MOST_PAGES);
  const failed = deliveries.filter(({ arrived }) => !arrived);
  const due = failed.filter((delivery) => (dueAt(delivery) ?? Infinity) <= now).reverse();
  const lost = failed.filter((delivery) => dueAt(delivery) === undefined).map(({ latest }) => latest.guid);
  const problems: string[] = [];
  let sent = 0;
  for (const { latest } of due.slice(0, MOST_AT_ONCE)) {
    try {
      const call = { what: `redeliver ${latest.guid}`, answer: z.unknown() };
      await app.api.rest('POST /app/hook/deliveries/{id}/attempts', { id: latest.id }, call);
      sent++;
    } catch (error) {
      if (!(error instanceof GitHubError)) throw error;
      problems.push(error.message);
      // One delivery that is refused must not hold up the rest, but these would meet every one.
      if (error instanceof GitHubRateLimitError || error.status >= 500) break;
    }
  }
  return { sent, left: failed.length - sent, lost, complete, problems };
}
