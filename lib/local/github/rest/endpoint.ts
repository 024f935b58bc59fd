import type { Request } from '../../http.ts';
import { Refusal, Unmodelled } from '../errors.ts';
import { type Endpoint, jsonBody } from '../server/endpoint.ts';
import type { World } from '../world.ts';
import { appRoutes } from './apps.ts';
import { branchRoutes } from './branches.ts';
import { checkRoutes } from './checks.ts';
import { issueRoutes } from './issues.ts';
import { repoRoutes } from './repos.ts';

const ROUTES = Object.entries({ ...appRoutes, ...branchRoutes, ...checkRoutes, ...issueRoutes, ...repoRoutes }).map(
  ([name, handle]) => {
    const pattern = name.replace(/\{(\+?)(\w+)\}/g, (_, slashes, part) => `(?<${part}>${slashes ? '.*' : '[^/]+'})`);
    return { name, handle, pattern: new RegExp(`^${pattern}$`) };
  },
);

export function restEndpoint(world: World, request: Request): Endpoint {
  const address = world.url + request.path;
  if (!address.startsWith(`${world.apiUrl}/`)) throw new Refusal(404, 'Not Found');
  const line = `${request.method} ${address.slice(world.apiUrl.length)}`;
  const route = ROUTES.find(({ pattern }) => pattern.test(line));
  const body = jsonBody(request);
  return {
    call: { kind: 'rest', name: route?.name ?? line, write: request.method !== 'GET', input: body },
    async answer(caller) {
      if (!route) throw new Unmodelled(`the route ${line}`);
      if (caller.kind === 'app' && !/ \/app\b/.test(route.name)) throw new Refusal(401, 'Bad credentials');
      const media = /\b(raw|diff|patch)\b/.exec(request.headers.accept ?? '')?.[1];
      if (media) throw new Unmodelled(`the media type ${media}`);
      const parts = route.pattern.exec(line)?.groups;
      const url = new URL(`${address}?${request.rawQuery}`);
      const unread = new Set(url.searchParams.keys());
      const reply = await route.handle({
        world,
        caller,
        url,
        body,
        part: (name) => decodeURIComponent(parts?.[name] ?? ''),
        query(name) {
          unread.delete(name);
          return url.searchParams.get(name) ?? undefined;
        },
      });
      if (unread.size > 0) throw new Unmodelled(`the parameter ${[...unread].join(', ')} of ${route.name}`);
      return reply;
    },
  };
}
