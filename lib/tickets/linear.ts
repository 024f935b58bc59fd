import * as z from 'zod';
import type { TrackerAccess } from './access.ts';
import { type Answer, accept, ask } from './request.ts';
import { required, type TicketReader, WebLink } from './tracker.ts';

const QUERY = 'query Ticket($id: String!) { issue(id: $id) { title description url } }';

const Found = z.object({
  data: z.object({ issue: z.object({ title: z.string(), description: z.string().nullish(), url: WebLink }) }),
});
const Failure = z.object({
  errors: z.array(z.object({ message: z.string(), extensions: z.object({ code: z.unknown() }).partial().optional() })),
});

/** Linear says what went wrong in the body, under status 200 or 400. */
function statusOf({ status, json }: Answer): number {
  const error = Failure.safeParse(json).data?.errors[0];
  if (error?.message.startsWith('Entity not found')) return 404;
  if (error?.extensions?.code === 'RATELIMITED') return 429;
  return error?.extensions?.code === 'AUTHENTICATION_ERROR' ? 401 : status;
}

export function linearReader(access: TrackerAccess, signal: AbortSignal): TicketReader {
  const token = required(access, 'linearToken');
  // Linear refuses an API key that comes with "Bearer".
  const authorization = token.startsWith('lin_oauth_') ? `Bearer ${token}` : token;
  const base = (access.linearUrl ?? 'https://api.linear.app').replace(/\/graphql\/?$/, '');
  return async (id) => {
    const answer = await ask(base, '/graphql', {
      method: 'POST',
      headers: { authorization, 'content-type': 'application/json' },
      body: JSON.stringify({ query: QUERY, variables: { id } }),
      signal,
    });
    const { title, description, url } = accept({ ...answer, status: statusOf(answer) }, Found).data.issue;
    return { id, title, body: description ?? '', url };
  };
}
