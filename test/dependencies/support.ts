import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { zipSync } from 'fflate';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../support/repository.ts';

export const digest = (algorithm, bytes, encoding = 'hex') => createHash(algorithm).update(bytes).digest(encoding);

export const zipOf = (files) =>
  Buffer.from(zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)]))));

export function tarOf(files) {
  const dir = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), text);
  }
  return execFileSync('tar', ['-cz', '-C', dir, ...Object.keys(files)]);
}

/** A loopback registry. A route is a body, or a function that answers. */
export async function registryOf(routes) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push({ path: request.url, login: request.headers.authorization });
    const route = routes[request.url];
    if (typeof route === 'function') route(response, request);
    else response.writeHead(route ? 200 : 404).end(route);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}
