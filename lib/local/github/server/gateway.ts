import { once } from 'node:events';
import { asError } from '../../errors.ts';
import { jsonReply, type Reply, type Request } from '../../http.ts';
import { Refusal, Unmodelled } from '../errors.ts';
import { gitEndpoint } from '../git/endpoint.ts';
import { graphqlEndpoint } from '../graphql/endpoint.ts';
import { restEndpoint } from '../rest/endpoint.ts';
import type { World } from '../world.ts';
import type { Caller } from './access.ts';
import { webPage } from './app-pages.ts';
import type { Call, Endpoint, FaultHook } from './endpoint.ts';
import { Allowance } from './rate-limits.ts';
import { authenticate, tokenIn } from './tokens.ts';

const THROTTLED = 'You have exceeded a secondary rate limit. Please wait a few minutes before you try again.';

export interface LimitOptions {
  /** Enforces the secondary limits on requests and on created content. */
  rateLimits?: boolean;
  /** How many times faster than real time the windows of those limits pass. Default 1. */
  clockSpeed?: number;
}

type Answer = Awaited<ReturnType<Endpoint['answer']>>;

function refused(status: number, message: string, headers = {}): Answer {
  const reply = jsonReply(status, { message, status: `${status}` });
  return { ...reply, headers: { ...reply.headers, ...headers }, error: message };
}

/** What every call passes through: the record, faults, credentials and rate limits. */
export function createGateway(world: World, options: LimitOptions, fault: FaultHook) {
  const calls: Call[] = [];
  const allowances = new Map<unknown, Allowance>();

  function failed(error: unknown): Answer {
    if (error instanceof Unmodelled) world.unmodelled.push(error.what);
    if (!(error instanceof Refusal)) return refused(500, `The GitHub stand-in failed: ${asError(error).message}`);
    // Git offers its credentials only when it is challenged.
    return refused(error.status, error.message, error.status === 401 && { 'www-authenticate': 'Basic realm="GitHub"' });
  }

  async function withinLimits(endpoint: Endpoint, call: Call, caller: Caller): Promise<Answer> {
    if (!options.rateLimits || call.kind === 'git' || caller.kind === 'app') return endpoint.answer(caller);
    const key = (caller.kind === 'installation' && caller.installation) || caller.login;
    const allowance = allowances.get(key) ?? new Allowance();
    allowances.set(key, allowance);
    const wait = allowance.take(call, world.now(), options.clockSpeed ?? 1);
    if (wait > 0) return refused(403, THROTTLED, { 'retry-after': wait });
    allowance.running++;
    return endpoint.answer(caller).finally(() => allowance.running--);
  }

  async function perform(request: Request, endpoint: Endpoint, call: Call): Promise<Answer> {
    const { authorization, 'user-agent': agent } = request.headers;
    if (!agent) throw new Refusal(403, 'Please make sure your request has a User-Agent header');
    const caller = authenticate(world, authorization);
    call.caller = caller.login;
    call.fault = await fault(call);
    switch (call.fault) {
      case 'fail-before':
        return refused(502, 'Server Error');
      case 'fail-after':
        await endpoint.answer(caller).catch(failed);
        return refused(502, 'Server Error');
      case 'hang':
        if (!request.signal.aborted) await once(request.signal, 'abort');
        return refused(504, 'The caller gave up.');
      case 'throttle':
        return refused(call.kind === 'git' ? 429 : 403, THROTTLED, { 'retry-after': 1 });
      case 'expired-token':
        world.tokens.delete(tokenIn(authorization) ?? '');
        throw new Refusal(401, 'Bad credentials');
      default:
        return withinLimits(endpoint, call, caller);
    }
  }

  async function record(request: Request): Promise<Reply> {
    const page = webPage(world, request);
    if (page) return page;
    const endpoint = gitEndpoint(world, request) ?? graphqlEndpoint(world, request) ?? restEndpoint(world, request);
    const call: Call = { ...endpoint.call, caller: 'anonymous' };
    calls.push(call);
    const { error, ...reply } = await perform(request, endpoint, call).catch(failed);
    Object.assign(call, { status: reply.status, error });
    return reply;
  }

  return { calls, answer: (request: Request) => record(request).catch(failed) };
}
