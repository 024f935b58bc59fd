import type * as z from 'zod';

const TYPES: Record<number, string> = {
  400: 'invalid_request_error',
  401: 'authentication_error',
  402: 'billing_error',
  403: 'permission_error',
  404: 'not_found_error',
  413: 'request_too_large',
  429: 'rate_limit_error',
  504: 'timeout_error',
  529: 'overloaded_error',
};

export interface Failure {
  status: number;
  type?: string;
  errorCode?: string;
  /** Seconds. */
  retryAfter?: number;
  message?: string;
}

export class ApiError extends Error {
  readonly failure: Failure;

  constructor(failure: Failure) {
    super(failure.message);
    this.failure = failure;
  }
}

export function invalid(message: string): never {
  throw new ApiError({ status: 400, message });
}

export function parsed<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  return invalid(result.error.issues.map((issue) => `${issue.path.join('.') || 'body'}: ${issue.message}`).join('; '));
}

/** A script that throws is a mistake in the test, so it gets a status that no client retries. */
export function failureOf(error: unknown): Failure {
  if (error instanceof ApiError) return error.failure;
  return { status: 400, message: `The stand-in's script failed: ${error instanceof Error ? error.stack : error}` };
}

export function errorBody({ status, type = TYPES[status] ?? 'api_error', errorCode, message }: Failure, id: string) {
  const details = errorCode ? { details: { error_code: errorCode } } : {};
  return { type: 'error', error: { type, message: message ?? `Scripted ${type}`, ...details }, request_id: id };
}
