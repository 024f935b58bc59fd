import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { close, listen, serve } from '../http.ts';
import { addRepo } from './people.ts';
import type { Permissions } from './records.ts';
import { issueToken } from './server/access.ts';
import { createGateway } from './server/gateway.ts';
import type { GitHub, GitHubOptions } from './types.ts';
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

/** A GitHub on loopback that real Octokit and real git talk to, and that refuses what the real one refuses. */
export async function startGitHub(options: GitHubOptions = {}): Promise<GitHub> {
  const server = createServer();
  const root = await mkdtemp(join(tmpdir(), 'assay-github-'));
  const world = new World(await listen(server), options.enterprise ?? false);
  const { permissions = PERMISSIONS, events = Object.keys(EVENT_PERMISSIONS) } = options.app ?? {};
  const app = world.addApp({ name: 'Assay', owner: 'acme', permissions, events });
  const gateway = createGateway(world, options, (call) => hub.fault?.(call));
  serve(server, gateway.answer);

  const hub: GitHub = {
    url: world.url,
    apiUrl: world.apiUrl,
    graphqlUrl: world.graphqlUrl,
    app,
    apps: world.apps,
    installations: world.installations,
    webhooks: world.webhooks,
    calls: gateway.calls,
    unmodelled: world.unmodelled,
    fault: options.fault,
    addRepo: (repo) => addRepo(world, app, root, repo),
    userToken: (login) => issueToken(world, { kind: 'user', login }).token,
    liveCloneTokens: (repo) =>
      [...world.tokens.values()].filter(
        ({ caller, expiresAt }) =>
          caller.kind === 'installation' &&
          caller.repos?.includes(repo) &&
          !caller.permissions.checks &&
          expiresAt > world.now(),
      ).length,
    advance: (seconds) => world.advance(seconds),
    async stop() {
      await close(server);
      await world.webhooks.idle();
      await rm(root, { recursive: true, force: true });
    },
  };
  return hub;
}
