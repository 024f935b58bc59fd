import type * as z from 'zod';
import { jsonReply, type Reply } from '../../http.ts';
import { found, Refusal, Unmodelled } from '../errors.ts';
import type { RepoRecord } from '../records.ts';
import type { Caller, Level } from '../server/access.ts';
import { demand } from '../server/access.ts';
import type { World } from '../world.ts';

export interface Context {
  world: World;
  caller: Caller;
  url: URL;
  body: unknown;
  /** A part of the path, by its name in the route. */
  part(name: string): string;
  /** A route fails if it was given a query parameter that it never asked for. */
  query(name: string): string | undefined;
}

/** By method and path, such as `GET /repos/{owner}/{repo}`. `{+name}` may hold slashes. */
export type Routes = Record<string, (context: Context) => Reply | Promise<Reply>>;

export const NO_CONTENT: Reply = { status: 204, headers: {}, body: '' };

export function bodyOf<Body>({ body }: Context, schema: z.ZodType<Body>): Body {
  const { data, error } = schema.safeParse(body ?? {});
  if (!error) return data;
  const unknown = error.issues.flatMap((issue) => (issue.code === 'unrecognized_keys' ? issue.keys : []));
  if (unknown.length > 0) throw new Unmodelled(`the field ${unknown.join(', ')} in the body of a request`);
  throw new Refusal(
    422,
    `Invalid request. ${error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join('; ')}`,
  );
}

export function repoOf({ world, caller, part }: Context, permission: string, level: Level = 'read'): RepoRecord {
  const repo = found(world.repoSeenBy(caller, part('owner'), part('repo')));
  demand(caller, repo, permission, level);
  return repo;
}

export const pageSize = ({ query }: Context) => Math.min(Number(query('per_page')) || 30, 100);

export function withNext(reply: Reply, { url }: Context, name: string, value: string | undefined): Reply {
  if (value === undefined) return reply;
  const next = new URL(url);
  next.searchParams.set(name, value);
  return { ...reply, headers: { ...reply.headers, link: `<${next}>; rel="next"` } };
}

/** Some lists come under a `key`, beside their count. */
export function paged(context: Context, items: unknown[], key?: string): Reply {
  const size = pageSize(context);
  const number = Number(context.query('page')) || 1;
  const shown = items.slice((number - 1) * size, number * size);
  const reply = jsonReply(200, key ? { total_count: items.length, [key]: shown } : shown);
  return withNext(reply, context, 'page', number * size < items.length ? `${number + 1}` : undefined);
}
