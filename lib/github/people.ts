import * as z from 'zod';
import { at, type GitHub } from './client/client.ts';
import { unless } from './client/errors.ts';
import type { RepoRef } from './refs.ts';

export const AUTHOR = 'author { __typename login }';

/** A login as REST spells it, so that the App `x` is `x[bot]` and cannot be taken for the user `x`. Null once deleted. */
export const Author = z
  .object({ __typename: z.string(), login: z.string() })
  .nullable()
  .transform(
    (actor) => actor && (actor.__typename === 'Bot' && !isBot(actor.login) ? `${actor.login}[bot]` : actor.login),
  );

export const isBot = (login: string | null): boolean => login?.endsWith('[bot]') ?? false;

/** By the permission endpoint: `author_association` says nothing about access. Never true of a bot or a deleted account. */
export async function canWrite(github: GitHub, { owner, repo }: RepoRef, login: string | null): Promise<boolean> {
  if (login === null || isBot(login)) return false;
  const call = { what: `look up the permission of ${login}`, answer: at('permission', z.string()) };
  const permission = await github
    .rest('GET /repos/{owner}/{repo}/collaborators/{login}/permission', { owner, repo, login }, call)
    .catch(unless(404));
  return permission === 'admin' || permission === 'write';
}
