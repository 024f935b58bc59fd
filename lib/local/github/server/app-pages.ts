/** The pages on which a person creates an App from a manifest and installs it. */
import { randomBytes } from 'node:crypto';
import * as z from 'zod';
import { type Content, html } from '../../../report/html/markup.ts';
import type { Reply, Request } from '../../http.ts';
import { found, insist } from '../errors.ts';
import { EVENT_PERMISSIONS } from '../webhooks.ts';
import type { World } from '../world.ts';
import { grants, sameName } from './access.ts';

/** Who is signed in. */
const VISITOR = 'maintainer';
const CODE_LIFE_MS = 3_600_000;

const Manifest = z.strictObject({
  name: z.string().max(34).default(''),
  description: z.string().optional(),
  url: z.url(),
  hook_attributes: z.strictObject({ url: z.url(), active: z.boolean().optional() }),
  redirect_url: z.url(),
  public: z.boolean().optional(),
  default_permissions: z.record(z.string(), z.enum(['read', 'write'])).default({}),
  default_events: z.array(z.string()).default([]),
});

const page = (title: string, content: Content): Reply => ({
  status: 200,
  headers: { 'content-type': 'text/html; charset=utf-8' },
  body: html`<!doctype html><title>${title}</title><h1>${title}</h1>${content}`.source,
});

function createApp(world: World, organisation: string | undefined, request: Request): Reply {
  const form = new URLSearchParams(request.body.toString());
  const text = form.get('manifest') ?? '{}';
  const { data: manifest, error } = Manifest.safeParse(JSON.parse(text));
  insist(manifest, `Invalid GitHub App configuration: ${error && z.prettifyError(error)}`);
  const { default_permissions: permissions, default_events: events } = manifest;
  const unsupported = events.filter((event) => !grants(permissions, EVENT_PERMISSIONS[event] ?? '', 'read'));
  insist(unsupported.length === 0, `Default events are not supported by permissions: ${unsupported.join(', ')}`);

  const owner = organisation ?? VISITOR;
  const name = form.get('name');
  if (!name || world.apps.some((app) => sameName(app.name, name))) {
    return page(
      'Create GitHub App',
      html`${Boolean(name) && html`<p role="alert">Name is already taken</p>`}
        <form method="post">
          <input type="hidden" name="manifest" value="${text}">
          <label>GitHub App name <input name="name" value="${manifest.name}"></label>
          <button>Create GitHub App for ${owner}</button>
        </form>`,
    );
  }
  const app = world.addApp({ name, owner, personal: !organisation, permissions, events }, manifest.hook_attributes.url);
  const code = randomBytes(20).toString('hex');
  world.manifestCodes.set(code, { app, expiresAt: world.now() + CODE_LIFE_MS });
  const state = new URLSearchParams(request.rawQuery).get('state');
  const location = `${manifest.redirect_url}?${new URLSearchParams({ code, ...(state && { state }) })}`;
  return { status: 302, headers: { location }, body: '' };
}

function installApp(world: World, slug: string, request: Request): Reply {
  const app = found(world.apps.find((one) => one.slug === slug));
  if (request.method !== 'POST')
    return page(`Install ${app.name}`, html`<form method="post"><button>Install</button></form>`);
  return page(`${app.name} was installed on ${world.install(app, app.owner).owner}`, '');
}

export function webPage(world: World, request: Request): Reply | undefined {
  const creating = /^(?:\/organizations\/([^/]+))?\/settings\/apps\/new$/.exec(request.path);
  if (creating && request.method === 'POST') return createApp(world, creating[1], request);
  const [, folder, slug] = /^\/([\w-]+)\/([^/]+)\/installations\/new$/.exec(request.path) ?? [];
  return slug && folder === world.appsFolder ? installApp(world, slug, request) : undefined;
}
