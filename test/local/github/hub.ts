import { createAppAuth } from '@octokit/auth-app';
import { Octokit } from '@octokit/core';
import { onTestFinished } from 'vitest';
import { startGitHub } from '../../../lib/local/github/github.ts';
import { createRepository, numbered } from '../../support/repository.ts';

export const SHOP = { owner: 'acme', repo: 'shop' };

/** A stand-in with one pull request. In `a.txt` it changes lines 10 and 30, so the hunks are 7 to 13 and 27 to 33. */
export async function openHub(options = {}, pullOptions = {}) {
  const hub = await startGitHub(options);
  onTestFinished(() => hub.stop());
  const source = createRepository({ 'a.txt': numbered(40), 'same.txt': 'same\n' });
  const head = source.commit({ 'a.txt': numbered(40, { 10: 'ten', 30: 'thirty' }) });
  const repo = await hub.addRepo({ dir: source.dir, base: source.base });
  const pull = await repo.openPull({ head, ...pullOptions });

  const client = (auth) => new Octokit({ baseUrl: hub.apiUrl, auth });
  const auth = { appId: hub.app.id, privateKey: hub.app.privateKey };
  const app = new Octokit({ baseUrl: hub.apiUrl, authStrategy: createAppAuth, auth });
  const mint = async (scope = {}) => {
    const route = 'POST /app/installations/{installation_id}/access_tokens';
    return (await app.request(route, { installation_id: repo.installationId, ...scope })).data.token;
  };
  const token = await mint();
  return { hub, source, repo, pull, app, client, mint, token, bot: client(token) };
}

export async function mutate(octokit, name, input, fields = 'clientMutationId') {
  const type = `${name[0].toUpperCase()}${name.slice(1)}Input`;
  return (await octokit.graphql(`mutation($input: ${type}!) { ${name}(input: $input) { ${fields} } }`, { input }))[
    name
  ];
}

export async function readPull(octokit, fields) {
  const query = `{ repository(owner: "acme", name: "shop") { pullRequest(number: 1) { ${fields} } } }`;
  return (await octokit.graphql(query)).repository.pullRequest;
}
