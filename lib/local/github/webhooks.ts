import { randomUUID } from 'node:crypto';
import { sign } from '@octokit/webhooks-methods';
import { accountJson, repoJson } from './payloads.ts';
import type { App, Installation, RepoRecord } from './records.ts';
import { ACTIONS_LOGIN, grants } from './server/access.ts';

const TIMEOUT_MS = 10_000;

/** The permission without which an App cannot hear of each event. */
export const EVENT_PERMISSIONS: Record<string, string> = {
  check_run: 'checks',
  check_suite: 'checks',
  issue_comment: 'issues',
  issues: 'issues',
  merge_group: 'merge_queues',
  pull_request: 'pull_requests',
  pull_request_review: 'pull_requests',
  pull_request_review_comment: 'pull_requests',
  push: 'contents',
};

function hears({ app, permissions, suspended }: Installation, event: string): boolean {
  const permission = EVENT_PERMISSIONS[event] ?? '';
  // Writing checks subscribes an App to them.
  const subscribed = app.events.includes(event) || (permission === 'checks' && permissions.checks === 'write');
  return !suspended && subscribed && grants(permissions, permission, 'read');
}

export interface Delivery {
  guid: string;
  app: App;
  event: string;
  action: string;
  payload: Record<string, unknown>;
  /** Status 0 means that nothing answered. An id has 19 digits. */
  attempts: { id: string; status: number; deliveredAt: string }[];
}

/** What the outbox needs to know of the world. */
interface Sender {
  url: string;
  enterprise: boolean;
  installations: Installation[];
  timestamp(): string;
}

export class Outbox {
  /** Every event that an App subscribes to, sent or not, oldest first. Nothing is sent while it has no URL. */
  readonly deliveries: Delivery[] = [];
  readonly #world: Sender;
  readonly #underWay = new Set<Promise<number>>();
  #held: Delivery[] | undefined;
  // Odd and past 2^53, so that a client that reads ids as numbers gets the wrong one.
  #lastAttempt = 3_800_000_000_000_000_001n;

  constructor(world: Sender) {
    this.#world = world;
  }

  /** `name` is the event and its action, such as `pull_request.opened`. `only` is the slug of the one App to tell. */
  emit(repo: RepoRecord, name: string, by: string, fields: object, only?: string): void {
    if (by === ACTIONS_LOGIN) return;
    const [event = '', action] = name.split('.');
    for (const installation of this.#world.installations) {
      const { app, owner, id, nodeId } = installation;
      if (owner !== repo.owner || !hears(installation, event) || (only && only !== app.slug)) continue;
      const envelope = { repository: repoJson(repo), sender: accountJson(by), installation: { id, node_id: nodeId } };
      const payload = structuredClone({ action, ...fields, ...envelope });
      const delivery = { guid: randomUUID(), app, event, action: action ?? '', payload, attempts: [] };
      this.deliveries.push(delivery);
      if (this.#held) this.#held.push(delivery);
      else if (app.webhook.url) void this.send(delivery);
    }
  }

  /** Keeps new deliveries back until `release`. */
  hold(): void {
    this.#held ??= [];
  }

  /** Sends what was held, one by one. `arrange` may reorder, repeat or drop deliveries. */
  async release(arrange = (held: Delivery[]) => held): Promise<void> {
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const delivery of arrange(held)) await this.send(delivery);
  }

  /** Sends it (again), and gives the status of the answer. */
  send(delivery: Delivery): Promise<number> {
    const sending = this.#post(delivery)
      .catch(() => 0)
      .then((status) => {
        this.#lastAttempt += 2n;
        delivery.attempts.push({ id: `${this.#lastAttempt}`, status, deliveredAt: this.#world.timestamp() });
        this.#underWay.delete(sending);
        return status;
      });
    this.#underWay.add(sending);
    return sending;
  }

  /** Resolves when no delivery is under way, such as one that the App's own comment caused. */
  async idle(): Promise<void> {
    while (this.#underWay.size > 0) await Promise.all(this.#underWay);
  }

  async #post({ app, guid, event, payload }: Delivery): Promise<number> {
    const { url = '', secret, contentType } = app.webhook;
    // Nothing leaves this machine: any other address counts as one that does not answer.
    if (new URL(url).hostname !== '127.0.0.1') return 0;
    const json = JSON.stringify(payload);
    const body = contentType === 'json' ? json : new URLSearchParams({ payload: json }).toString();
    const headers = {
      'content-type': contentType === 'json' ? 'application/json' : 'application/x-www-form-urlencoded',
      'user-agent': 'GitHub-Hookshot/stand-in',
      'x-github-event': event,
      'x-github-delivery': guid,
      'x-github-hook-installation-target-id': `${app.id}`,
      ...(secret && { 'x-hub-signature-256': await sign(secret, body) }),
      ...(this.#world.enterprise && { 'x-github-enterprise-host': new URL(this.#world.url).host }),
    };
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const response = await fetch(url, { method: 'POST', headers, body, signal, redirect: 'manual' });
    await response.arrayBuffer();
    return response.status;
  }
}
