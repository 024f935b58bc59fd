import * as z from 'zod';
import { jsonReply } from '../../http.ts';
import { found, insist, Refusal } from '../errors.ts';
import { accountJson, repoJson } from '../payloads.ts';
import type { App, Installation } from '../records.ts';
import { type Caller, covers, grants } from '../server/access.ts';
import { issueToken } from '../server/tokens.ts';
import type { World } from '../world.ts';
import { bodyOf, type Context, NO_CONTENT, paged, pageSize, type Routes, withNext } from './route.ts';

const HISTORY_MS = 3 * 86_400_000;

const TokenRequest = z.strictObject({
  repository_ids: z.array(z.int()).max(500).optional(),
  permissions: z.record(z.string(), z.enum(['read', 'write'])).optional(),
});
const HookConfig = z.object({
  url: z.url().optional(),
  secret: z.string().optional(),
  content_type: z.enum(['json', 'form']).optional(),
  insecure_ssl: z.literal(['0', 0]).optional(),
});

function appOf({ caller }: Context): App {
  if (caller.kind !== 'app') throw new Refusal(401, 'A JSON web token could not be decoded');
  return caller.app;
}

function installationCaller({ caller }: Context): Caller {
  if (caller.kind !== 'installation')
    throw new Refusal(403, 'You must authenticate with an installation access token.');
  return caller;
}

const appJson = (world: World, app: App) => ({
  id: app.id,
  node_id: app.nodeId,
  slug: app.slug,
  name: app.name,
  owner: accountJson(app.owner, app.personal ? 'User' : 'Organization'),
  html_url: `${world.url}/${world.appsFolder}/${app.slug}`,
  permissions: app.permissions,
  events: app.events,
});

const installationJson = (world: World, { id, app, owner, permissions, suspended, createdAt }: Installation) => ({
  id,
  app_id: app.id,
  account: accountJson(owner, 'Organization'),
  html_url: `${world.url}/organizations/${owner}/settings/installations/${id}`,
  repository_selection: 'all',
  permissions,
  events: app.events,
  suspended_at: suspended ? createdAt : null,
});

const hookJson = ({ webhook }: App) => ({
  url: webhook.url ?? '',
  content_type: webhook.contentType,
  insecure_ssl: '0',
  secret: webhook.secret && '********',
});

function installationsOf(context: Context): Installation[] {
  const app = appOf(context);
  return context.world.installations.filter((installation) => installation.app === app);
}

/** Newest first. */
function attemptsOf(context: Context) {
  const { world } = context;
  const app = appOf(context);
  return world.webhooks.deliveries
    .filter((delivery) => delivery.app === app)
    .flatMap((delivery) => delivery.attempts.map((attempt, index) => ({ ...attempt, delivery, again: index > 0 })))
    .filter(({ deliveredAt }) => Date.parse(deliveredAt) > world.now() - HISTORY_MS)
    .sort((one, other) => other.id.localeCompare(one.id));
}

function mintToken(context: Context) {
  const { world, part } = context;
  const installation = found(installationsOf(context).find(({ id }) => `${id}` === part('installation_id')));
  if (installation.suspended) throw new Refusal(403, 'This installation has been suspended');
  const { repository_ids = [], permissions = installation.permissions } = bodyOf(context, TokenRequest);
  insist(
    Object.entries(permissions).every(([name, level]) => grants(installation.permissions, name, level)),
    'The permissions requested are not granted to this installation.',
  );
  const repos = repository_ids.map((wanted) => {
    const repo = world.repos.find(({ owner, id }) => owner === installation.owner && id === wanted);
    insist(
      repo,
      'There is at least one repository that does not exist or is not accessible to the parent installation.',
    );
    return repo;
  });
  const scope = {
    permissions: { ...permissions, metadata: 'read' as const },
    repos: repos.length > 0 ? repos : undefined,
  };
  const login = `${installation.app.slug}[bot]`;
  const { token, expiresAt } = issueToken(world, { kind: 'installation', login, installation, ...scope });
  return jsonReply(201, {
    token,
    expires_at: world.timestamp(expiresAt),
    permissions: scope.permissions,
    repository_selection: scope.repos ? 'selected' : 'all',
    repositories: scope.repos?.map(repoJson),
  });
}

function listDeliveries(context: Context) {
  const cursor = context.query('cursor')?.replace('v1_', '');
  const size = pageSize(context);
  const attempts = attemptsOf(context).filter(({ id }) => !cursor || id <= cursor);
  const rows = attempts.slice(0, size).map(({ id, status, deliveredAt, delivery, again }) => ({
    id,
    guid: delivery.guid,
    delivered_at: deliveredAt,
    redelivery: again,
    status: status === 0 ? 'timed out' : status < 300 ? 'OK' : `Invalid HTTP Response: ${status}`,
    status_code: status,
    event: delivery.event,
    action: delivery.action || null,
  }));
  // The ids are JSON numbers, and too long for JavaScript's.
  const reply = { ...jsonReply(200, []), body: JSON.stringify(rows).replace(/"id":"(\d+)"/g, '"id":$1') };
  const next = attempts[size];
  return withNext(reply, context, 'cursor', next && `v1_${next.id}`);
}

export const appRoutes: Routes = {
  'GET /app': (context) => jsonReply(200, appJson(context.world, appOf(context))),
  'GET /app/installations': (context) =>
    paged(
      context,
      installationsOf(context).map((installation) => installationJson(context.world, installation)),
    ),
  'POST /app/installations/{installation_id}/access_tokens': mintToken,
  'DELETE /installation/token'(context) {
    const revoked = installationCaller(context);
    for (const [token, { caller }] of context.world.tokens) if (caller === revoked) context.world.tokens.delete(token);
    return NO_CONTENT;
  },
  'GET /installation/repositories'(context) {
    const caller = installationCaller(context);
    return paged(context, context.world.repos.filter((repo) => covers(caller, repo)).map(repoJson), 'repositories');
  },
  'GET /app/hook/config': (context) => jsonReply(200, hookJson(appOf(context))),
  'PATCH /app/hook/config'(context) {
    const app = appOf(context);
    const { webhook } = app;
    const {
      url = webhook.url,
      secret = webhook.secret,
      content_type = webhook.contentType,
    } = bodyOf(context, HookConfig);
    Object.assign(webhook, { url, secret, contentType: content_type });
    return jsonReply(200, hookJson(app));
  },
  'GET /app/hook/deliveries': listDeliveries,
  'POST /app/hook/deliveries/{delivery_id}/attempts'(context) {
    const { delivery } = found(attemptsOf(context).find(({ id }) => id === context.part('delivery_id')));
    void context.world.webhooks.send(delivery);
    return jsonReply(202, {});
  },
  'POST /app-manifests/{code}/conversions'({ world, part }) {
    const { app, expiresAt } = found(world.manifestCodes.get(part('code')));
    world.manifestCodes.delete(part('code'));
    if (expiresAt < world.now()) throw new Refusal(404, 'Not Found');
    return jsonReply(201, { ...appJson(world, app), pem: app.privateKey, webhook_secret: app.webhook.secret });
  },
};
