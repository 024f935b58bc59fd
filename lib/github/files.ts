import * as z from 'zod';
import { encodePath } from '../report/links.ts';
import type { GitHub } from './client/client.ts';
import { GitHubError, unless } from './client/errors.ts';
import type { RepoRef } from './refs.ts';

const Entry = z.union([
  z.array(z.unknown()).transform(() => undefined),
  z.object({ type: z.string(), encoding: z.string().optional(), content: z.string().optional() }),
]);

/** Reads the files of one commit, as `loadConfig` wants them. A folder or a missing file is undefined. */
export function fileReader(github: GitHub, { owner, repo }: RepoRef, commit: string) {
  return async (path: string): Promise<Buffer | undefined> => {
    const parameters = { owner, repo, path: encodePath(path), ref: commit };
    const entry = await github
      .rest('GET /repos/{owner}/{repo}/contents/{+path}', parameters, { what: `read ${path}`, answer: Entry })
      .catch(unless(404));
    if (entry?.type !== 'file') return undefined;
    if (entry.encoding === 'base64') return Buffer.from(entry.content ?? '', 'base64');
    throw new GitHubError(`${path} is larger than the 1 MB that GitHub serves this way. Make it smaller.`, 422);
  };
}
