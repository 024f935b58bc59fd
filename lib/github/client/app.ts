import { createPrivateKey } from 'node:crypto';
import { createAppAuth } from '@octokit/auth-app';
import * as z from 'zod';
import { at, GitHub, type GitHubOptions } from './client.ts';
import { GitHubError, unless } from './errors.ts';

const RENEW_EARLY_MS = 5 * 60_000;

export interface AppKey {
  appId: number | string;
  privateKey: string;
}

export interface Scope {
  installationId: number;
  /** Narrows the token to this repository. */
  repositoryId?: number;
}

const Token = z.object({ token: z.string(), expires_at: z.string() });

const Installation = z
  .object({
    id: z.number(),
    account: z.object({ login: z.string().optional(), slug: z.string().optional() }).nullable(),
    suspended_at: z.string().nullish(),
    permissions: z.record(z.string(), z.string()),
  })
  .transform(({ id, account, suspended_at, permissions }) => ({
    id,
    owner: account?.login ?? account?.slug ?? '',
    suspended: Boolean(suspended_at),
    permissions,
  }));
export type Installation = z.infer<typeof Installation>;

const Repository = z
  .object({
    id: z.number(),
    name: z.string(),
    owner: z.object({ login: z.string() }),
    html_url: z.string(),
    default_branch: z.string(),
    archived: z.boolean().default(false),
  })
  .transform(({ id, name, owner, html_url, default_branch, archived }) => ({
    id,
    owner: owner.login,
    repo: name,
    url: html_url,
    cloneUrl: `${html_url}.git`,
    defaultBranch: default_branch,
    archived,
  }));
export type InstalledRepository = z.infer<typeof Repository>;

function signer({ appId, privateKey }: AppKey): () => Promise<string> {
  return async () => {
    try {
      // A key that was pasted into a one-line field has its line breaks spelled out.
      const pem = createPrivateKey(privateKey.replaceAll('\\n', '\n')).export({ type: 'pkcs8', format: 'pem' });
      return (await createAppAuth({ appId, privateKey: pem.toString() })({ type: 'app' })).token;
    } catch (cause) {
      throw new GitHubError('The GitHub App’s id or private key cannot be used. Run `assay setup`.', 401, { cause });
    }
  };
}

/** A GitHub App. Keep one for as long as the process lives: it remembers its tokens. */
export class GitHubApp {
  /** Calls as the App itself, for the routes under `/app`. */
  readonly api: GitHub;
  readonly #options: GitHubOptions;
  readonly #tokens = new Map<string, z.infer<typeof Token>>();

  constructor(key: AppKey, options: GitHubOptions) {
    const call = { what: 'name the App', answer: at('slug', z.string()) };
    const login = async () => `${await this.api.rest('GET /app', {}, call)}[bot]`;
    this.api = new GitHub({ token: signer(key), login }, options);
    this.#options = options;
  }

  /** Calls with all the permissions of an installation. */
  installation(scope: Scope): GitHub {
    const key = `${scope.installationId}/${scope.repositoryId}`;
    const token = async (refused?: string) => {
      const kept = this.#tokens.get(key);
      if (kept && kept.token !== refused && Date.parse(kept.expires_at) > Date.now() + RENEW_EARLY_MS)
        return kept.token;
      const fresh = await this.#createToken(scope);
      this.#tokens.set(key, fresh);
      return fresh.token;
    };
    return new GitHub({ token, login: () => this.api.login() }, this.#options);
  }

  /** A new token that can clone one repository for an hour, and do nothing else. */
  async readOnlyToken(scope: Required<Scope>): Promise<string> {
    return (await this.#createToken(scope, { contents: 'read' })).token;
  }

  /** A token that has expired, is already revoked or belongs to a suspended installation is no error. */
  async revoke(token: string): Promise<void> {
    const call = { what: 'revoke a token', answer: z.unknown() };
    await new GitHub(token, this.#options).rest('DELETE /installation/token', {}, call).catch(unless(401, 403));
  }

  installations(): Promise<Installation[]> {
    const call = { what: 'list the App’s installations', answer: z.array(Installation) };
    return this.api.restPages('GET /app/installations', {}, call);
  }

  repositories(installationId: number): Promise<InstalledRepository[]> {
    const call = { what: 'list the repositories of an installation', answer: at('repositories', z.array(Repository)) };
    return this.installation({ installationId }).restPages('GET /installation/repositories', {}, call);
  }

  #createToken({ installationId, repositoryId }: Scope, permissions?: Record<string, string>) {
    return this.api.rest(
      'POST /app/installations/{installationId}/access_tokens',
      { installationId, repository_ids: repositoryId === undefined ? undefined : [repositoryId], permissions },
      { what: `give a token for installation ${installationId}`, answer: Token, repeatable: true },
    );
  }
}
