import { createServer } from 'node:http';
import { createConnection } from 'node:net';
import { inspect } from 'node:util';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { failureIn } from '../../lib/github/client/answers.ts';
import { GitHubApp } from '../../lib/github/client/app.ts';
import { GitHub } from '../../lib/github/client/client.ts';
import { hostOf } from '../../lib/github/client/hosts.ts';
import { fileReader } from '../../lib/github/files.ts';
import { writeSummary } from '../../lib/github/pulls/comments.ts';
import { readPull } from '../../lib/github/pulls/pull.ts';
import { parsePullUrl } from '../../lib/github/refs.ts';
import { close, listen, serve } from '../../lib/local/http.ts';
import { marker } from '../../lib/report/comments/markers.ts';
import { connect } from './connect.ts';

describe('a call', () => {
  it('is made again after a server error if it only reads, and then gives up by name', async () => {
    const { github, pull, fail } = await connect();
    fail('repository', 'fail-before', 'fail-after');
    expect(await readPull(github, pull)).toEqual(pull);
    fail('repository', 'fail-before', 'fail-before', 'fail-before');
    await expect(readPull(github, pull)).rejects.toMatchObject({
      name: 'GitHubUnavailableError',
      message: expect.stringContaining('read acme/shop#1 (502'),
    });
  });

  it('ends when the server is silent, with an error that holds no token', async () => {
    const { hub, pull, fail } = await connect();
    const token = hub.userToken('maintainer');
    fail('repository', 'hang', 'hang', 'hang');
    const github = new GitHub(token, { apiUrl: hub.apiUrl, timeoutMs: 50, retryMs: 1 });
    const error = await readPull(github, pull).catch((thrown) => thrown);
    expect(error.message).toContain('no answer in 0.05 s');
    expect(inspect(error, { depth: 10 })).not.toContain(token);
  });

  it('waits out a secondary limit within its patience, and otherwise says how long to wait', async () => {
    const { github, appWith, scope, pull, record, fail } = await connect();
    fail('addComment', 'throttle', 'throttle');
    const impatient = appWith({ patienceMs: 500 }).installation(scope);
    await expect(writeSummary(impatient, pull, marker('summary'))).rejects.toMatchObject({
      name: 'GitHubRateLimitError',
      retryAfterSeconds: 1,
    });
    await writeSummary(github, pull, marker('summary'));
    expect(record.comments).toHaveLength(1);
  });

  it('takes a page that is not the API for an outage, never for an answer', async () => {
    const server = createServer();
    serve(server, async () => ({ status: 200, headers: { 'content-type': 'text/html' }, body: '<h1>Sign in</h1>' }));
    const github = new GitHub('token', { apiUrl: await listen(server), retryMs: 1 });
    onTestFinished(() => close(server));
    await expect(readPull(github, { owner: 'a', repo: 'b', number: 1 })).rejects.toThrow('is not that of its API');
  });

  it.each(['http://', ''])(
    'goes through a proxy written as "%sHOST:PORT", unless NO_PROXY has the host',
    async (scheme) => {
      const { hub } = await connect();
      // The same server, by an address that is not exempt from proxies.
      const apiUrl = hub.apiUrl.replace('127.0.0.1', '0.0.0.0');
      const { host, port } = new URL(apiUrl);
      const tunnels = [];
      const proxy = createServer().on('connect', ({ url }, client) => {
        tunnels.push(url);
        const server = createConnection(port, '127.0.0.1', () => client.write('HTTP/1.1 200 OK\r\n\r\n'));
        client.pipe(server).pipe(client);
        onTestFinished(() => [client, server].forEach((socket) => void socket.destroy()));
      });
      vi.stubEnv('HTTP_PROXY', (await listen(proxy)).replace('http://', scheme));
      onTestFinished(() => vi.unstubAllEnvs() && close(proxy));
      const login = () => new GitHub(hub.userToken('maintainer'), { apiUrl }).login();
      expect([await login(), tunnels]).toEqual(['maintainer', [host]]);
      vi.stubEnv('NO_PROXY', '0.0.0.0');
      expect([await login(), tunnels]).toEqual(['maintainer', [host]]);
    },
  );

  async function answering(reply) {
    const server = createServer();
    serve(server, async (request) => {
      const { json, ...rest } = reply(request);
      return {
        status: 200,
        body: JSON.stringify(json),
        ...rest,
        headers: { 'content-type': 'application/json', ...rest.headers },
      };
    });
    onTestFinished(() => close(server));
    return new GitHub('token', { apiUrl: await listen(server), retryMs: 1 });
  }
  const LIST = { what: 'list', answer: z.array(z.string()) };

  it('follows links to further pages only on its own host, and not for ever', async () => {
    const headers = { link: '<http://127.0.0.1:1/next?cursor=a%3Db>; rel="next"' };
    const github = await answering(({ path, rawQuery }) => ({
      json: [`${path}?${rawQuery}`],
      headers: path === '/next' ? {} : headers,
    }));
    expect(await github.restPages('GET /{name}', { name: 'first' }, LIST)).toEqual([
      '/first?per_page=100',
      '/next?cursor=a%3Db',
    ]);
    const endless = await answering(() => ({ json: [], headers }));
    await expect(endless.restPages('GET /first', {}, LIST)).rejects.toThrow('more than 300 pages');
  });

  it('never takes a refused page for the end of a list', async () => {
    const github = await answering(() => ({ status: 409, json: { message: 'Conflict' } }));
    await expect(github.restPages('GET /first', {}, LIST)).rejects.toThrow('refused to list (409');
  });

  it('sends GraphQL variables as they are, also those named like options of a request', async () => {
    const github = await answering(({ body }) => ({ json: { data: JSON.parse(body).variables } }));
    const variables = { query: 'is:open', url: 'x', baseUrl: 'y', headers: { a: null }, input: { list: [{ b: 1 }] } };
    expect(await github.graphql('query { a }', variables, { what: 'echo', answer: z.unknown() })).toEqual(variables);
  });

  it('finds REST and GraphQL on Enterprise Server', async () => {
    const { hub, github, pull } = await connect({ enterprise: true });
    expect(hub.apiUrl).toMatch(/\/api\/v3$/);
    expect(String(await fileReader(github, pull, pull.base)('same.txt'))).toBe('same\n');
  });
});

describe('an answer', () => {
  const reset = Math.floor(Date.now() / 1000) + 600;
  it.each([
    [200, { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': reset }, { errors: [{ type: 'RATE_LIMITED' }] }, 600],
    [200, {}, { errors: [{ message: 'You have exceeded a secondary rate limit.' }] }, 60],
    [200, {}, { errors: [{ type: 'UNPROCESSABLE', message: 'was submitted too quickly' }] }, 60],
    [403, { 'retry-after': '300' }, { message: 'API rate limit exceeded' }, 300],
    [429, {}, '', 60],
  ])('with status %d and headers %j is a rate limit', (status, headers, data, seconds) => {
    const failure = failureIn({ status, headers, data }, 'read');
    expect(failure.name).toBe('GitHubRateLimitError');
    expect(failure.retryAfterSeconds).toBeCloseTo(seconds, seconds === 600 ? -2.5 : 0);
  });

  it('that GraphQL gives after a crash leaves the effect unclear', () => {
    const data = { errors: [{ message: 'Something went wrong while executing your query.' }] };
    expect(failureIn({ status: 200, headers: {}, data }, 'post').name).toBe('GitHubUnavailableError');
  });
});

describe('the App', () => {
  const TOKENS = 'POST /app/installations/{installation_id}/access_tokens';

  it('knows its own login, whatever it is called', async () => {
    const { hub, appWith, scope, withToken, repo } = await connect();
    hub.app.slug = 'acme-reviewer';
    expect(await appWith().installation(scope).login()).toBe('acme-reviewer[bot]');
    expect(await withToken(repo.actionsToken()).login()).toBe('github-actions[bot]');
    expect(await withToken(hub.userToken('maintainer')).login()).toBe('maintainer');
  });

  it('keeps a token, and replaces one that has expired', async () => {
    const { app, scope, pull, callsTo, fail } = await connect();
    const before = callsTo(TOKENS).length;
    await readPull(app.installation(scope), pull);
    expect(callsTo(TOKENS)).toHaveLength(before);
    fail('repository', 'expired-token');
    expect(await readPull(app.installation(scope), pull)).toEqual(pull);
    expect(callsTo(TOKENS)).toHaveLength(before + 1);
  });

  it('gives a token that reads one repository, writes nothing, and can be revoked twice', async () => {
    const { hub, source, app, scope, pull, withToken } = await connect();
    await hub.addRepo({ dir: source.dir, name: 'vault' });
    const token = await app.readOnlyToken(scope);
    const read = (repo) => fileReader(withToken(token), { owner: 'acme', repo }, pull.base)('same.txt');
    expect(String(await read('shop'))).toBe('same\n');
    expect(await read('vault')).toBeUndefined();
    await expect(writeSummary(withToken(token), pull, marker('summary'))).rejects.toMatchObject({ status: 403 });
    await app.revoke(token);
    await app.revoke(token);
    await expect(read('shop')).rejects.toMatchObject({ status: 401 });
  });

  it('lists installations and repositories past the first page', async () => {
    const { hub, app, repo, source } = await connect();
    const [installation] = hub.installations;
    for (let n = 0; n < 120; n++) hub.installations.push({ ...installation, id: 900_000 + n, owner: `org-${n}` });
    await hub.addRepo({ dir: source.dir, name: 'docs' });
    expect(new Set((await app.installations()).map(({ owner }) => owner)).size).toBe(121);
    expect(await app.repositories(repo.installationId)).toMatchObject([
      { id: repo.id, owner: 'acme', repo: 'shop', defaultBranch: 'main', cloneUrl: `${repo.url}.git` },
      { repo: 'docs' },
    ]);
  });

  it('reads a key whose line breaks are spelled out, and says what to do about one that is no key', async () => {
    const { hub } = await connect();
    const appWith = (privateKey) => new GitHubApp({ appId: String(hub.app.id), privateKey }, { apiUrl: hub.apiUrl });
    expect(await appWith(hub.app.privateKey.replaceAll('\n', '\\n')).installations()).toHaveLength(1);
    await expect(appWith('unset').installations()).rejects.toThrow('Run `assay setup`');
  });
});

describe('an address', () => {
  it.each([
    ['https://github.com', 'https://api.github.com'],
    ['https://acme.ghe.com', 'https://api.acme.ghe.com'],
    ['https://git.acme.example:8443', 'https://git.acme.example:8443/api/v3'],
    ['https://api.acme.example', 'https://api.acme.example/api/v3'],
  ])('of the server %s gives that of its API, and the other way round', (serverUrl, apiUrl) => {
    expect(hostOf({ serverUrl: `${serverUrl}/` })).toEqual({ serverUrl, apiUrl });
    expect(hostOf({ apiUrl: `${apiUrl}/` })).toEqual({ serverUrl, apiUrl });
  });

  it('names a pull request from any of its tabs, and nothing else does', () => {
    const pull = { origin: 'https://git.example', owner: 'acme', repo: 'shop.js', number: 12 };
    for (const tail of ['', '/', '/files?w=1', '#discussion_r1']) {
      expect(parsePullUrl(`https://GIT.example/acme/shop.js/pull/12${tail}`)).toEqual(pull);
    }
    for (const path of ['acme/shop', 'acme/shop/issues/1', 'acme/shop/pull/0', 'acme/shop/pull/1x', 'a/../pull/1']) {
      expect(parsePullUrl(`https://git.example/${path}`)).toBeUndefined();
    }
    expect(parsePullUrl('main')).toBeUndefined();
  });
});
