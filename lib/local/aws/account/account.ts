import { once, setMaxListeners } from 'node:events';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { asError } from '../../errors.ts';
import { AwsError } from '../errors.ts';
import type { Stack } from '../stack/stack.ts';
import type { AwsEvent, AwsOptions, Call, Denial, Fault } from '../types.ts';
import { allows, type Need, type Role, readRoles } from './iam.ts';
import { REGION } from './names.ts';

export const ADMIN = 'admin';
const LONGEST_TIMER_MS = 2 ** 31 - 1;

const THROTTLES: Record<string, [code: string, status: number]> = {
  s3: ['SlowDown', 503],
  lambda: ['TooManyRequestsException', 429],
};
const FAILURES: Record<string, string> = {
  s3: 'InternalError',
  dynamodb: 'InternalServerError',
  secretsmanager: 'InternalServiceError',
  ecs: 'ServerException',
  lambda: 'ServiceException',
};

export interface Caller {
  id: string;
  /** Aborts when the caller no longer waits for the answer. */
  signal: AbortSignal;
}

/** What every service of one stand-in shares: roles, records, time and the work in progress. */
export class Account {
  readonly stack: Stack;
  readonly options: AwsOptions;
  readonly endpoint: string;
  readonly scratch: string;
  readonly calls: Call[] = [];
  readonly denials: Denial[] = [];
  readonly logs: Record<string, string[]> = {};
  readonly shutdown = new AbortController();
  readonly #roles: Role[];
  readonly #work = new Set<Promise<unknown>>();

  constructor(stack: Stack, options: AwsOptions, endpoint: string, scratch: string) {
    this.stack = stack;
    this.options = options;
    this.endpoint = endpoint;
    this.scratch = scratch;
    this.#roles = readRoles(stack);
    setMaxListeners(0, this.shutdown.signal);
  }

  /** The caller that acts with a role. One from outside the template is granted nothing. */
  roleId(roleArn: string | undefined): string {
    return this.#roles.find((role) => role.arn === roleArn)?.id ?? roleArn ?? 'anonymous';
  }

  caller(id: string): Caller {
    return { id, signal: this.shutdown.signal };
  }

  credentials(callerId: string) {
    return { accessKeyId: `LOCAL${callerId}`, secretAccessKey: 'dummy' };
  }

  callerOfKey(accessKeyId: string): string | undefined {
    return [ADMIN, ...this.#roles.map(({ id }) => id)].find((id) => this.credentials(id).accessKeyId === accessKeyId);
  }

  /** The variables that lead an SDK to this stand-in, and never to a metadata service. */
  environment(callerId: string | undefined): Record<string, string> {
    const shared = {
      AWS_REGION: REGION,
      AWS_DEFAULT_REGION: REGION,
      AWS_ENDPOINT_URL: this.endpoint,
      AWS_EC2_METADATA_DISABLED: 'true',
    };
    if (callerId === undefined) return shared;
    const { accessKeyId, secretAccessKey } = this.credentials(callerId);
    return { ...shared, AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey };
  }

  /** The variables of a function or task that has `home` to itself. Without one, the SDK would read the developer's. */
  runtimeEnvironment(home: string): Record<string, string> {
    const { compileCache } = this.options;
    return { HOME: home, TMPDIR: home, ...(compileCache ? { NODE_COMPILE_CACHE: compileCache } : {}) };
  }

  allows(callerId: string, need: Need): boolean {
    return callerId === ADMIN || this.#roles.some((role) => role.id === callerId && allows(role, need));
  }

  require(callerId: string, need: Need): void {
    if (!this.allows(callerId, need)) throw this.deny(callerId, need);
  }

  deny(caller: string, { action, resource }: Need): AwsError {
    this.denials.push({ caller, action, resource });
    const message = `User: ${caller} is not authorized to perform: ${action} on resource: ${resource}`;
    return action.startsWith('s3:')
      ? new AwsError('AccessDenied', message, 403)
      : new AwsError('AccessDeniedException', message);
  }

  /** Every call passes here, to be logged, checked against the caller's role and offered to the fault hook. */
  async perform<Result>(
    caller: Caller,
    request: Pick<Call, 'service' | 'operation' | 'resource'> & { needs?: Need[] },
    effect: (fault: Fault | undefined) => Result | Promise<Result>,
  ): Promise<Result> {
    const { service, operation, resource, needs = [{ action: `${service}:${operation}`, resource }] } = request;
    const call: Call = { service, operation, caller: caller.id, resource };
    const failure = () => new AwsError(FAILURES[service] ?? 'InternalFailure', 'An injected fault.', 500);
    this.calls.push(call);
    try {
      if (this.shutdown.signal.aborted) throw new AwsError('ServiceUnavailable', 'The stand-in has stopped.', 503);
      for (const need of needs) this.require(caller.id, need);
      const fault = this.options.fault?.(call);
      if (fault) call.fault = fault;
      if (fault === 'throttle') {
        const [code, status] = THROTTLES[service] ?? ['ThrottlingException', 400];
        throw new AwsError(code, 'Rate exceeded', status);
      }
      // A function that hangs meets its own time-out, which is for its effect to play.
      if (fault === 'hang' && service === 'lambda') return await effect(fault);
      if (fault === 'hang' && !caller.signal.aborted) await once(caller.signal, 'abort');
      if (fault === 'hang' || fault === 'fail-before') throw failure();
      const result = await effect(fault);
      if (fault === 'fail-after') throw failure();
      return result;
    } catch (error) {
      call.error = asError(error).name;
      throw error;
    }
  }

  emit(event: AwsEvent): void {
    this.options.onEvent?.(event);
  }

  log(source: string, line: string): void {
    this.logs[source] ??= [];
    this.logs[source].push(line);
    this.emit({ type: 'log', source, line });
  }

  capture(source: string, output: Readable): void {
    createInterface({ input: output }).on('line', (line) => this.log(source, line));
  }

  wait(seconds: number, signal: AbortSignal): Promise<void> {
    const delay = Math.max(0, seconds) * 1000 * (this.options.timeScale ?? 1);
    return sleep(Math.min(delay, LONGEST_TIMER_MS), undefined, { signal });
  }

  timeout(seconds: number, expire: () => void): NodeJS.Timeout {
    return setTimeout(expire, Math.min(seconds * 1000 * (this.options.timeoutScale ?? 1), LONGEST_TIMER_MS));
  }

  /** Keeps `idle` waiting until `work` settles. */
  track<Result>(work: Promise<Result>): Promise<Result> {
    const forget = () => this.#work.delete(work);
    this.#work.add(work);
    work.then(forget, forget);
    return work;
  }

  async idle(): Promise<void> {
    while (this.#work.size > 0) await Promise.allSettled(this.#work);
  }
}
