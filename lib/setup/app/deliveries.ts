import * as z from 'zod';
import type { GitHubApp } from '../../github/client/app.ts';
import { EVENTS } from './needs.ts';

const Attempt = z.object({
  // An id has 19 digits, and Octokit gives a BigInt for it. `z.int` refuses a number that has lost some.
  id: z.union([z.bigint(), z.int()]).transform(String),
  guid: z.string(),
  delivered_at: z.string().transform(Date.parse),
  redelivery: z.boolean(),
  status_code: z.number(),
  event: z.string(),
  action: z.string().nullable(),
});
type Attempt = z.infer<typeof Attempt>;

/** All the attempts at one event. */
export interface Delivery {
  latest: Attempt;
  attempts: Attempt[];
  arrived: boolean;
}

/** Every push causes check events, of which only a press of Re-run asks for anything. */
const matters = ({ event, action }: Attempt) =>
  EVENTS.includes(event) && (!event.startsWith('check_') || action === 'rerequested');

/**
 * The deliveries that Assay may act on, newest first, back to `since` unless the pages run out. GitHub's own filter for
 * failures is no use: it leaves out time-outs, and the redeliveries that have succeeded.
 */
export async function listDeliveries(app: GitHubApp, since: number, mostPages: number) {
  const call = { what: 'list the App’s deliveries', answer: z.array(Attempt) };
  const byGuid = new Map<string, Delivery>();
  let cursor: string | undefined;
  for (let page = 1; page <= mostPages; page++) {
    const { result, link } = await app.api.restPage('GET /app/hook/deliveries', { per_page: 100, cursor }, call);
    const recent = result.filter(({ delivered_at }) => delivered_at >= since);
    for (const attempt of recent.filter(matters)) {
      const delivery = byGuid.get(attempt.guid) ?? { latest: attempt, attempts: [], arrived: false };
      delivery.attempts.push(attempt);
      delivery.arrived ||= attempt.status_code >= 200 && attempt.status_code < 300;
      byGuid.set(attempt.guid, delivery);
    }
    // Only the cursor is taken from the link, so that no header can send the App's token elsewhere.
    const next = recent.length === result.length && /<([^>]+)>; rel="next"/.exec(link)?.[1];
    cursor = (next && new URL(next).searchParams.get('cursor')) || undefined;
    if (!cursor) break;
  }
  return { deliveries: [...byGuid.values()], complete: !cursor };
}
