import type { Reply, Request } from '../../http.ts';
import { Refusal, Unmodelled } from '../errors.ts';
import { demand } from '../server/access.ts';
import type { Endpoint } from '../server/endpoint.ts';
import type { World } from '../world.ts';
import { runGitAside } from './runner.ts';

const PATH = /^\/([^/]+)\/([^/]+?)(?:\.git)?(\/(?:info\/refs|git-upload-pack|git-receive-pack))$/;
const TIMEOUT_MS = 600_000;

async function backend(gitDir: string, path: string, request: Request): Promise<Reply> {
  const env = {
    GIT_PROJECT_ROOT: gitDir,
    GIT_HTTP_EXPORT_ALL: '1',
    GIT_PROTOCOL: `${request.headers['git-protocol'] ?? ''}`,
    PATH_INFO: path,
    QUERY_STRING: request.rawQuery,
    REQUEST_METHOD: request.method,
    CONTENT_TYPE: request.headers['content-type'] ?? '',
    HTTP_CONTENT_ENCODING: request.headers['content-encoding'] ?? '',
  };
  // When upload-pack fails, its output tells the client why.
  const options = { env, input: request.body, allow: [1, 128], timeoutMs: TIMEOUT_MS };
  const output = await runGitAside(gitDir, ['http-backend'], options);
  const end = output.indexOf('\r\n\r\n');
  const lines = output.subarray(0, end).toString().split('\r\n');
  const { Status = '200', ...headers } = Object.fromEntries(lines.map((line) => line.split(': ')));
  return { status: Number.parseInt(Status, 10), headers, body: output.subarray(end + 4) };
}

export function gitEndpoint(world: World, request: Request): Endpoint | undefined {
  const [, owner = '', name = '', path] = PATH.exec(request.path) ?? [];
  if (!path) return undefined;
  const service = new URLSearchParams(request.rawQuery).get('service') ?? path.slice(1);
  return {
    call: { kind: 'git', name: service, write: false },
    async answer(caller) {
      if (service !== 'git-upload-pack') throw new Unmodelled(service);
      const repo = world.repoSeenBy(caller, owner, name);
      if (!repo) throw new Refusal(caller.kind === 'anonymous' ? 401 : 404, 'Repository not found.');
      demand(caller, repo, 'contents', 'read');
      return backend(repo.gitDir, path, request);
    },
  };
}
