import type { Reply, Request } from '../../http.ts';
import { Refusal } from '../errors.ts';
import type { Call } from '../types.ts';
import type { Caller } from './callers.ts';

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
