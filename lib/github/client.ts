import { setTimeout as sleep } from 'node:timers/promises';
import { Octokit } from '@octokit/core';
import * as z from 'zod';
import { type Answer, failureIn } from './answers.ts';
import { GitHubError, GitHubRateLimitError, GitHubUnavailableError, hasStatus } from './errors.ts';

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

export interface Page<Node> {
  nodes: Node[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

export const PAGE_INFO = 'pageInfo { hasNextPage endCursor }';

/** The nodes of a connection. GitHub gives null for a node, or for the list, that the token may not see. */
export const nodesOf = <Node>(node: z.ZodType<Node>) =>
  z
    .array(node.nullable())
    .nullable()
    .transform((nodes) => (nodes ?? []).filter((one): one is Node & {} => one !== null));

export const pageOf = <Node>(node: z.ZodType<Node>): z.ZodType<Page<Node>> =>
  z.object({
    nodes: nodesOf(node),
    pageInfo: z.object({ hasNextPage: z.boolean(), endCursor: z.string().nullable() }),
  });

/** What lies at a dotted path in an answer. */
export const at = <Result>(path: string, schema: z.ZodType<Result>): z.ZodType<Result> =>
  z.preprocess((root) => path.split('.').reduce((value, key) => (value as Values | null)?.[key], root), schema);

/**
 * Calls GitHub with one set of credentials. Octokit's retry and throttling plugins cannot tell a GraphQL query from a
 * mutation: the one would repeat a write after a 502, and the other puts a second between reads.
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
    const { result, headers } = await this.#call(route, parameters, { repeatable: !route.startsWith('POST'), ...call });
    return { result, link: String(headers.link ?? '') };
  }

  /** Pages are asked for by number, so that no header can send the token elsewhere. */
  async restPages<Item>(route: string, parameters: Values, call: Call<Item[]>): Promise<Item[]> {
    const items: Item[] = [];
    for (let page = 1; page <= MAX_PAGES; page++) {
      const { result, link } = await this.restPage(route, { ...parameters, per_page: 100, page }, call);
      items.push(...result);
      if (!link.includes('rel="next"')) return items;
    }
    throw tooManyPages(call.what);
  }

  async graphql<Result>(query: string, variables: Values, call: Call<Result>): Promise<Result> {
    const route = `POST ${this.#options.apiUrl.replace(/\/api\/v3$/, '/api')}/graphql`;
    const whole = { repeatable: query.startsWith('query'), ...call, answer: at('data', call.answer) };
    return (await this.#call(route, { query, variables }, whole)).result;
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

  async #call<Result>(route: string, parameters: Values, call: Call<Result>) {
    let token = await this.#credentials.token();
    let patience = this.#options.patienceMs;
    for (let attempt = 1; ; attempt++) {
      try {
        const answer = await this.#send(route, parameters, token, call.what);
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

  async #send(route: string, parameters: Values, token: string, what: string): Promise<Answer> {
    const { apiUrl, timeoutMs } = this.#options;
    const signal = AbortSignal.timeout(timeoutMs);
    try {
      const headers = { authorization: `Bearer ${token}` };
      return await this.#octokit.request(route, { ...parameters, headers, request: { signal } });
    } catch (error) {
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
