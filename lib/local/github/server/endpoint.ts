import type { Reply, Request } from '../../http.ts';
import { Refusal } from '../errors.ts';
import type { Caller } from './access.ts';

export interface Call {
  kind: 'rest' | 'graphql' | 'git';
  /** A route such as `POST /repos/{owner}/{repo}/check-runs`, the root fields of a GraphQL call, or `git-upload-pack`. */
  name: string;
  write: boolean;
  /** A login, `app` for an App's JWT, or `anonymous`. */
  caller: string;
  /** The JSON body, or the GraphQL variables. */
  input?: unknown;
  /** Absent until it is answered. */
  status?: number;
  /** Why it was refused, also where GraphQL says so with status 200. */
  error?: string;
  fault?: Fault;
}

/**
 * `fail-before` and `fail-after` answer 502, without and with the effect. `hang` never answers. `throttle` is a
 * secondary limit with `Retry-After: 1`. `expired-token` answers 401, and the token stays dead.
 */
export type Fault = 'fail-before' | 'fail-after' | 'hang' | 'throttle' | 'expired-token';

/** The call waits for it, so a test can also act just before a call takes effect. */
export type FaultHook = (call: Call) => Fault | undefined | Promise<Fault | undefined>;

/** A request that has been recognised and not yet acted on. */
export interface Endpoint {
  call: Omit<Call, 'caller'>;
  /** `error` is for the record, where the status does not show a refusal. */
  answer(caller: Caller): Promise<Reply & { error?: string }>;
}

export function jsonBody({ body }: Request): unknown {
  try {
    return body.length > 0 ? JSON.parse(body.toString()) : undefined;
  } catch {
    throw new Refusal(400, 'Problems parsing JSON');
  }
}
