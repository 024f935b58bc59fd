import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { close, listen, serve } from '../http.ts';
import type { RepoOptions } from './acts/repos.ts';
import { addRepo } from './handles.ts';
import type { App, Permissions, RepoRecord } from './records.ts';
import type { FaultHook } from './server/endpoint.ts';
import { createGateway, type LimitOptions } from './server/gateway.ts';
import { issueToken } from './server/tokens.ts';
import { EVENT_PERMISSIONS } from './webhooks.ts';
import { World } from './world.ts';

const PERMISSIONS: Permissions = {
  checks: 'write',
  contents: 'write',
  issues: 'write',
  members: 'read',
  merge_queues: 'read',
  pull_requests: 'write',
  statuses: 'read',
};

export interface GitHubOptions extends LimitOptions {
  /** Serves the API at `/api/v3` and `/api/graphql` only, and knows no stacks, as Enterprise Server does. */
  enterprise?: boolean;
  /** The App `assay`. By default it has every permission that Assay can use, and hears of every event. */
  app?: Partial<Pick<App, 'permissions' | 'events'>>;
  fault?: FaultHook;
}

/** A GitHub on loopback that real Octokit and real git talk to, and that refuses what the real one refuses. */
export async function startGitHub(options: GitHubOptions = {}) {
  const server = createServer();
  const root = await mkdtemp(join(tmpdir(), 'assay-github-'));
  const world = new World(await listen(server), options.enterprise ?? false);
  const { permissions = PERMISSIONS, events = Object.keys(EVENT_PERMISSIONS) } = options.app ?? {};
  const app = world.addApp({ name: 'Assay', owner: 'acme', permissions, events });
  // A test may set another hook at any time.
  const settable = { fault: options.fault };
  const gateway = createGateway(world, options, (call) => settable.fault?.(call));
  serve(server, gateway.answer);

  return Object.assign(settable, {
    /** Where pages and git are. */
    url: world.url,
    /** Octokit's `baseUrl`. */
    apiUrl: world.apiUrl,
    /** Set `app.webhook.url` to receive deliveries. Its author login is `assay[bot]`. */
    app,
    apps: world.apps,
    installations: world.installations,
    webhooks: world.webhooks,
    calls: gateway.calls,
    /** Routes, fields and arguments that were asked for and are not modelled. Each also failed its call. */
    unmodelled: world.unmodelled,
    addRepo: (repo: RepoOptions) => addRepo(world, app, root, repo),
    /** A personal token, which may do what that person's role allows. */
    userToken: (login: string) => issueToken(world, { kind: 'user', login }).token,
    /** How many tokens that may only clone the repository are still valid. */
    liveCloneTokens: (repo: RepoRecord) =>
      [...world.tokens.values()].filter(
        ({ caller, expiresAt }) =>
          caller.kind === 'installation' &&
          caller.repos?.includes(repo) &&
          !caller.permissions.checks &&
          expiresAt > world.now(),
      ).length,
    /** Moves the clock by which tokens expire, limits recover and records are dated. */
    advance: (seconds: number) => world.advance(seconds),
    async stop() {
      await close(server);
      await world.webhooks.idle();
      await rm(root, { recursive: true, force: true });
    },
  });
}
