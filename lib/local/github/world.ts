import { generateKeyPairSync, randomBytes } from 'node:crypto';
import type { App, Entity, Installation, Post, RepoRecord } from './records.ts';
import { type Caller, sameName, sees } from './server/access.ts';
import { Outbox } from './webhooks.ts';

export function remove<Item>(items: Item[], item: Item): void {
  if (items.includes(item)) items.splice(items.indexOf(item), 1);
}

const keys: string[] = [];

/** A key is slow to make, so the stand-ins of one process share theirs. */
function nthKey(index: number): string {
  // GitHub hands out PKCS #1, which Web Crypto does not read.
  const format = { type: 'pkcs1', format: 'pem' } as const;
  keys[index] ??= generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export(format).toString();
  return keys[index];
}

/** All that one stand-in knows. */
export class World {
  readonly apps: App[] = [];
  readonly installations: Installation[] = [];
  readonly repos: RepoRecord[] = [];
  readonly tokens = new Map<string, { caller: Caller; expiresAt: number }>();
  readonly manifestCodes = new Map<string, { app: App; expiresAt: number }>();
  readonly webhooks = new Outbox(this);
  readonly unmodelled: string[] = [];
  readonly url: string;
  readonly apiUrl: string;
  readonly graphqlUrl: string;
  readonly enterprise: boolean;
  /** Where Apps have their pages. */
  readonly appsFolder: string;
  #lastId = 1000;
  #aheadMs = 0;

  constructor(url: string, enterprise: boolean) {
    this.url = url;
    this.enterprise = enterprise;
    this.appsFolder = enterprise ? 'github-apps' : 'apps';
    this.apiUrl = enterprise ? `${url}/api/v3` : url;
    this.graphqlUrl = enterprise ? `${url}/api/graphql` : `${url}/graphql`;
  }

  now(): number {
    return Date.now() + this.#aheadMs;
  }

  advance(seconds: number): void {
    this.#aheadMs += seconds * 1000;
  }

  /** GitHub's times are whole seconds, so they cannot order what happened in a burst. */
  timestamp(at = this.now()): string {
    return new Date(at).toISOString().replace(/\.\d+/, '');
  }

  entity(prefix: string): Entity {
    const id = ++this.#lastId;
    return { id, nodeId: `${prefix}_kwDO${Buffer.from(`${id}`).toString('base64url')}`, createdAt: this.timestamp() };
  }

  post(prefix: string, author: string, body: string): Post {
    return { ...this.entity(prefix), author, body, updatedAt: this.timestamp(), edits: [], reactions: [] };
  }

  repo(owner: string, name: string): RepoRecord | undefined {
    return this.repos.find((repo) => sameName(repo.owner, owner) && sameName(repo.name, name));
  }

  /** A private repository that the caller cannot see does not exist. */
  repoSeenBy(caller: Caller, owner: string, name: string): RepoRecord | undefined {
    const repo = this.repo(owner, name);
    return repo && sees(caller, repo) ? repo : undefined;
  }

  addApp(app: Pick<App, 'name' | 'owner' | 'personal' | 'permissions' | 'events'>, url?: string) {
    const added = {
      ...this.entity('A'),
      ...app,
      slug: app.name.toLowerCase().replace(/[^a-z0-9]+/g, '-'),
      permissions: { ...app.permissions, metadata: 'read' },
      privateKey: nthKey(this.apps.length),
      webhook: { url, secret: randomBytes(20).toString('hex'), contentType: 'json' },
    } satisfies App;
    this.apps.push(added);
    return added;
  }

  install(app: App, owner: string): Installation {
    const existing = this.installations.find((item) => item.app === app && sameName(item.owner, owner));
    if (existing) return existing;
    const installation = { ...this.entity('I'), app, owner, permissions: { ...app.permissions }, suspended: false };
    this.installations.push(installation);
    return installation;
  }
}
