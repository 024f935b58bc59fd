import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../support/repository.ts';
import { mutate, openHub, readPull, SHOP } from './hub.ts';

const REPO = 'GET /repos/{owner}/{repo}';
const CHECKS = 'POST /repos/{owner}/{repo}/check-runs';
const statusOf = (call) =>
  call.then(
    ({ status }) => status,
    ({ status }) => status,
  );
const comment = (octokit, pull) => mutate(octokit, 'addComment', { subjectId: pull.nodeId, body: 'Hello' });

describe('tokens on the GitHub stand-in', () => {
  it('are long, can be narrowed but not widened, and end by revocation or after an hour', async () => {
    const { hub, source, bot, token, client, mint, pull } = await openHub();
    expect(token).toMatch(/^ghs_\d+_[\w.-]{480,}$/);
    expect(await statusOf(mint({ permissions: { administration: 'read' } }))).toBe(422);

    const other = await hub.addRepo({ dir: source.dir, name: 'other' });
    const narrow = client(await mint({ repository_ids: [other.id], permissions: { contents: 'read' } }));
    expect(await statusOf(narrow.request(REPO, SHOP))).toBe(404);
    await expect(comment(narrow, pull)).rejects.toMatchObject({ errors: [{ type: 'NOT_FOUND' }] });
    await narrow.request('DELETE /installation/token');
    expect(await statusOf(narrow.request(REPO, { ...SHOP, repo: 'other' }))).toBe(401);

    expect(await statusOf(bot.request('GET /app'))).toBe(401);
    expect(await statusOf(bot.request(REPO, SHOP))).toBe(200);
    hub.advance(3600);
    expect(await statusOf(bot.request(REPO, SHOP))).toBe(401);
  });

  it('let a person comment but not make a check, and a read-only workflow do neither', async () => {
    const { hub, repo, client, pull } = await openHub();
    const check = { ...SHOP, name: 'Lint', head_sha: pull.head };
    const [person, reader] = [client(hub.userToken('author')), client(repo.actionsToken('read-only'))];
    await comment(person, pull);
    await expect(comment(reader, pull)).rejects.toThrow('not accessible by integration');
    for (const caller of [person, reader]) expect(await statusOf(caller.request(CHECKS, check))).toBe(403);
    expect(await statusOf(client(hub.userToken('stranger')).request(REPO, SHOP))).toBe(404);
  });

  it('are refused for a JWT whose signature is wrong', async () => {
    const { app, client } = await openHub();
    const { token } = await app.auth({ type: 'app' });
    expect(await statusOf(client(token).request('GET /app'))).toBe(200);
    expect(await statusOf(client(`${token.slice(0, -8)}AAAAAAAA`).request('GET /app'))).toBe(401);
  });
});

describe('GraphQL on the GitHub stand-in', () => {
  it('refuses what GitHub refuses, and what is not modelled, also under /api', async () => {
    const { hub, bot } = await openHub({ enterprise: true });
    const nested =
      'reviewThreads(first: 100) { nodes { comments(first: 100) { nodes { reactions(first: 100) { nodes { id } } } } } }';
    for (const [fields, message] of [
      ['nonsense', 'Cannot query field'],
      ['reviews { nodes { id } }', 'must provide a `first` or `last`'],
      ['reviews(first: 101) { nodes { id } }', 'limit of 1 to 100'],
      [nested, 'exceeds the maximum limit'],
      ['mergeable', 'does not model the field'],
      ['reviews(first: 1, author: "x") { totalCount }', 'does not model the argument'],
    ]) {
      await expect(readPull(bot, fields)).rejects.toThrow(message);
    }
    expect(await statusOf(bot.request('GET /emojis'))).toBe(501);
    expect(hub.unmodelled).toHaveLength(3);
    expect((await fetch(`${hub.url}/graphql`, { method: 'POST' })).status).toBe(404);
  });

  it('pages, and names bots and deleted accounts as GitHub does', async () => {
    const { bot, pull } = await openHub();
    for (const by of ['author', 'ghost', 'assay[bot]']) await pull.comment('Hello', by);
    const read = async (after) => {
      const fields = 'nodes { author { __typename login } } pageInfo { hasNextPage endCursor }';
      return (await readPull(bot, `comments(first: 2, after: ${JSON.stringify(after)}) { ${fields} }`)).comments;
    };
    const first = await read(null);
    expect(first).toMatchObject({
      nodes: [{ author: { login: 'author' } }, { author: null }],
      pageInfo: { hasNextPage: true },
    });
    expect(await read(first.pageInfo.endCursor)).toMatchObject({
      nodes: [{ author: { __typename: 'Bot', login: 'assay' } }],
      pageInfo: { hasNextPage: false },
    });
  });

  it('counts changes from the merge base, and follows renames', async () => {
    const { bot, pull, repo, source } = await openHub();
    await pull.push(source.commit({ 'same.txt': null, 'new\nname.txt': 'same\n', 'z.bin': '\0' }));
    source.git('switch', '--quiet', '--detach', source.base);
    await repo.push('main', source.commit({ 'later.txt': 'later\n' }));
    expect(await readPull(bot, 'additions files(first: 9) { nodes { path } }')).toEqual({
      additions: 2,
      files: { nodes: [{ path: 'a.txt' }, { path: 'new\nname.txt' }, { path: 'z.bin' }] },
    });
  });
});

describe('REST on the GitHub stand-in', () => {
  it('keeps check runs within their limits, and refuses a field that it does not model', async () => {
    const { bot, pull } = await openHub();
    const output = { title: 'Title', summary: 'Summary' };
    const { data } = await bot.request(CHECKS, { ...SHOP, name: 'Assay', head_sha: pull.head, output });
    const update = (change) =>
      statusOf(bot.request('PATCH /repos/{owner}/{repo}/check-runs/{id}', { ...SHOP, id: data.id, ...change }));
    expect(await update({ status: 'completed' })).toBe(422);
    expect(await update({ output: { ...output, summary: 'é'.repeat(32_768) } })).toBe(422);
    expect(await update({ output: { ...output, annotations: [] } })).toBe(501);
    expect(await update({ conclusion: 'neutral', output })).toBe(200);
    expect(pull.checks()).toMatchObject([{ status: 'completed', summary: 'Summary' }]);
  });

  it('injects faults, and records what became of each call', async () => {
    const { hub, bot, pull } = await openHub();
    const faults = ['fail-before', 'fail-after', 'throttle', 'hang', 'expired-token'];
    const patience = new AbortController();
    hub.fault = () => {
      if (faults[0] === 'hang') setTimeout(() => patience.abort(), 100);
      return faults.shift();
    };
    for (const status of [502, 502, 403]) expect(await statusOf(comment(bot, pull))).toBe(status);
    await expect(bot.request(REPO, { ...SHOP, request: { signal: patience.signal } })).rejects.toThrow();
    for (const status of [401, 401]) expect(await statusOf(comment(bot, pull))).toBe(status);
    expect(pull.comments).toHaveLength(1);
    expect(hub.calls[2]).toMatchObject({ name: 'addComment', caller: 'assay[bot]', fault: 'fail-after', status: 502 });
  });

  it('allows 80 new comments a minute', async () => {
    const { hub, bot, pull } = await openHub({ rateLimits: true });
    await Promise.all(Array.from({ length: 80 }, () => comment(bot, pull)));
    const { response } = await comment(bot, pull).catch((error) => error);
    expect(response).toMatchObject({ status: 403, data: { message: expect.stringContaining('secondary rate limit') } });
    hub.advance(Number(response.headers['retry-after']));
    await comment(bot, pull);
    expect(pull.comments).toHaveLength(81);
  });
});

describe('git on the GitHub stand-in', () => {
  it("serves a partial clone to a token that may read contents, with a fork's commits under refs/pull alone", async () => {
    const { repo, pull, source, token, mint } = await openHub({}, { fork: true });
    source.commit({ 'future.txt': 'Never pushed.\n' });
    const cwd = scratchFolder();
    const env = { ...process.env, GIT_TERMINAL_PROMPT: '0' };
    const git = async (...args) => (await promisify(execFile)('git', args, { cwd, env })).stdout;
    const url = (password) => `${repo.url.replace('//', `//x-access-token:${password}@`)}.git`;

    await expect(git('ls-remote', url('wrong'))).rejects.toThrow('Authentication failed');
    await expect(git('ls-remote', url(await mint({ permissions: { issues: 'read' } })))).rejects.toThrow('403');
    await git('clone', '--mirror', '--filter=blob:none', url(token), '.');
    expect(await git('show-ref')).toBe(`${source.base} refs/heads/main\n${pull.head} refs/pull/1/head\n`);
    expect(await git('cat-file', '--batch-all-objects', '--batch-check')).not.toContain('blob');
    expect(await git('show', `${pull.head}:a.txt`)).toContain('thirty');
  });
});
