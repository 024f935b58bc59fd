import { setTimeout as sleep } from 'node:timers/promises';
import { Octokit } from '@octokit/core';
import { GraphqlResponseError, withCustomRequest } from '@octokit/graphql';
import { composePaginateRest } from '@octokit/plugin-paginate-rest';
import * as z from 'zod';
import { proxiedFetch } from '../../network/fetch.ts';
import { type Answer, failureIn } from './answers.ts';
import { GitHubError, GitHubRateLimitError, GitHubUnavailableError, hasStatus } from './errors.ts';
import { at, type Page } from './shapes.ts';

export * from './shapes.ts';

const ATTEMPTS = 3;
const MAX_PAGES = 300;

export interface GitHubOptions {
  /** `https://api.github.com`, or `https://HOST/api/v3` for Enterprise Server. */
  apiUrl: string;
  /** For one request. GitHub itself gives up after 10 s. */
  timeoutMs?: number;
  /** How long one call may wait for rate limits in all, before it throws a `GitHubRateLimitError`. */
  patienceMs?: number;
  /** The pause after the first failure. It doubles. */
  retryMs?: number;
}

export interface Credentials {
  /** Given a token that GitHub has refused, it may have another. */
  token(refused?: string): Promise<string>;
  /** Our login. Without it, GitHub is asked whose token this is. */
  login?(): Promise<string>;
}

export interface Call<Result> {
  /** For errors. It completes "GitHub refused to ...". */
  what: string;
  answer: z.ZodType<Result>;
  /** For a POST or a mutation that does no harm twice. Any other is never repeated after an unclear failure. */
  repeatable?: boolean;
  /** Take GraphQL data of which some nodes are hidden from this token. */
  partial?: boolean;
}

type Values = Record<string, unknown>;
/** Makes one request with a function that has the token and the time limit. */
type Send = (request: Octokit['request']) => Promise<Answer>;

/**
 * Calls GitHub with one set of credentials. Octokit's retry and throttling plugins cannot stand in for `#call`. They take
 * every GraphQL call for a write and put a second between reads, and neither sees an answer that was cut short, a token
 * that has expired or a comment "submitted too quickly".
 */
export class GitHub {
  readonly #octokit: Octokit;
  readonly #credentials: Credentials;
  readonly #options: Required<GitHubOptions>;
  #login: string | undefined;

  constructor(credentials: Credentials | string, options: GitHubOptions) {
    const { timeoutMs = 15_000, patienceMs = 10_000, retryMs = 500 } = options;
    const apiUrl = options.apiUrl.replace(/\/+$/, '');
    this.#credentials = typeof credentials === 'string' ? { token: async () => credentials } : credentials;
    this.#options = { apiUrl, timeoutMs, patienceMs, retryMs };
    this.#octokit = new Octokit({ baseUrl: apiUrl, userAgent: 'assay-review' });
  }

  /** Who our comments are by, as REST names them: `slug[bot]` for an App. */
  async login(): Promise<string> {
    const call = { what: 'say whose token this is', answer: at('viewer.login', z.string()) };
    this.#login ??= await (this.#credentials.login?.() ?? this.graphql('query { viewer { login } }', {}, call));
    return this.#login;
  }

  async rest<Result>(route: string, parameters: Values, call: Call<Result>): Promise<Result> {
    return (await this.restPage(route, parameters, call)).result;
  }

  /** With the `Link` header, for a route that pages by cursor. */
  async restPage<Result>(route: string, parameters: Values, call: Call<Result>) {
    const { result, headers } = await this.#call((request) => request(route, parameters), {
      repeatable: !route.startsWith('POST'),
      ...call,
    });
    return { result, link: String(headers.link ?? '') };
  }

  /** A link gives only the path and the query of the next page, so that no header can send the token elsewhere. */
  async restPages<Item>(route: string, parameters: Values, call: Call<Item[]>): Promise<Item[]> {
    let pages = 0;
    const readPage = async ({ url }: { url: string }) => {
      if (++pages > MAX_PAGES) throw tooManyPages(call.what);
      const { pathname, search } = new URL(url, this.#options.apiUrl);
      const page = `GET ${new URL(this.#options.apiUrl).origin}${pathname}${search}`;
      // The plugin would take an error with status 409 for the end of the list.
      const { result, link } = await this.restPage(page, {}, call).catch((error: unknown) => {
        throw hasStatus(error, 409) ? new GitHubError(error.message, 422) : error;
      });
      return { data: result, headers: { link } };
    };
    const endpoint = () => this.#octokit.request.endpoint(route, { ...parameters, per_page: 100 });
    const request = Object.assign(readPage, { endpoint }) as unknown as Octokit['request'];
    return (await composePaginateRest(this.#octokit, request)) as Item[];
  }

  async graphql<Result>(query: string, variables: Values, call: Call<Result>): Promise<Result> {
    const send: Send = async (request) => {
      // As defaults, the variables cannot be taken for options of the request, whatever they are called.
      const data = await withCustomRequest(request.defaults({ variables }))(query);
      return { status: 200, headers: {}, data: { data } };
    };
    const whole = { repeatable: query.startsWith('query'), ...call, answer: at('data', call.answer) };
    return (await this.#call(send, whole)).result;
  }

  /** For a query that takes `$cursor`. */
  async graphqlPages<Node>(query: string, variables: Values, call: Call<Page<Node>>): Promise<Node[]> {
    const all: Node[] = [];
    let { cursor } = variables;
    for (let page = 1; page <= MAX_PAGES; page++) {
      const { nodes, pageInfo } = await this.graphql(query, { ...variables, cursor }, call);
      all.push(...nodes);
      if (!pageInfo.hasNextPage) return all;
      cursor = pageInfo.endCursor;
    }
    throw tooManyPages(call.what);
  }

  /**
   * Runs a write that must not happen twice. GitHub can fail after it has stored something, so after an unclear failure
   * `find` looks for it, and only if it is not there is it written again.
   */
  async once<Result>(write: () => Promise<Result>, find: () => Promise<Result | undefined>): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await write();
      } catch (error) {
        if (!(error instanceof GitHubUnavailableError)) throw error;
        await this.#pause(attempt);
        const found = await find();
        if (found !== undefined) return found;
        if (attempt === ATTEMPTS) throw error;
      }
    }
  }

  #pause(attempt: number): Promise<void> {
    return sleep(this.#options.retryMs * 2 ** (attempt - 1));
  }

  async #call<Result>(send: Send, call: Call<Result>) {
    let token = await this.#credentials.token();
    let patience = this.#options.patienceMs;
    for (let attempt = 1; ; attempt++) {
      try {
        const answer = await this.#send(send, token, call.what);
        return { result: read(answer, call), headers: answer.headers };
      } catch (error) {
        if (attempt === ATTEMPTS) throw error;
        if (error instanceof GitHubRateLimitError) {
          patience -= error.retryAfterSeconds * 1000;
          if (patience < 0) throw error;
          await sleep(error.retryAfterSeconds * 1000);
        } else if (hasStatus(error, 401)) {
          const refused = token;
          token = await this.#credentials.token(refused);
          if (token === refused) throw error;
        } else if (error instanceof GitHubUnavailableError && call.repeatable) await this.#pause(attempt);
        else throw error;
      }
    }
  }

  async #send(send: Send, token: string, what: string): Promise<Answer> {
    const { apiUrl, timeoutMs } = this.#options;
    const signal = AbortSignal.timeout(timeoutMs);
    try {
      const headers = { authorization: `Bearer ${token}` };
      return await send(this.#octokit.request.defaults({ headers, request: { signal, fetch: proxiedFetch } }));
    } catch (error) {
      if (error instanceof GraphqlResponseError) return { status: 200, headers: error.headers, data: error.response };
      // Octokit's error holds the whole request, so it is not kept as the cause.
      const { response, message } = error as { response?: Answer; message: string };
      if (response) return response;
      const why = signal.aborted ? `no answer in ${timeoutMs / 1000} s` : message.replaceAll(token, '[token]');
      throw new GitHubUnavailableError(`${apiUrl} could not be reached to ${what} (${why}).`, 504);
    }
  }
}

const tooManyPages = (what: string) =>
  new GitHubError(`There are more than ${MAX_PAGES} pages to fetch to ${what}, which is Assay's limit.`, 422);

function read<Result>(answer: Answer, { what, answer: schema, partial }: Call<Result>): Result {
  const failure = failureIn(answer, what);
  if (failure && !(partial && answer.status === 200 && hasStatus(failure, 403, 404))) throw failure;
  const parsed = schema.safeParse(answer.data);
  if (parsed.success) return parsed.data;
  const message = `GitHub's answer to the call to ${what} was cut short or is not that of its API.`;
  throw failure ?? new GitHubUnavailableError(message, 502, { cause: parsed.error });
}
