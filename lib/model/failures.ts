import { APIConnectionTimeoutError, APIError, CredentialsError } from '@anthropic-ai/sdk/core/error';
import type { Failure } from '../findings/usage.ts';
import type { Access } from './access.ts';

const MAX_QUOTED = 240;

/** The service's own words, which may repeat the key. */
function wordsOf(error: unknown, access: Access): string {
  const body = error instanceof APIError ? (error.error as { error?: { message?: unknown }; message?: unknown }) : {};
  let cause = error;
  while (cause instanceof Error && cause.cause instanceof Error) cause = cause.cause;
  const said = String(body?.error?.message ?? body?.message ?? (cause instanceof Error ? cause.message : cause));
  const safe = 'apiKey' in access && access.apiKey ? said.replaceAll(access.apiKey, '[secret]') : said;
  return safe
    .replace(/\s+/g, ' ')
    .slice(0, MAX_QUOTED)
    .replace(/[. ]+$/, '');
}

function retryAfterOf(headers: Headers | undefined): number | undefined {
  const exact = Number.parseFloat(headers?.get('retry-after-ms') ?? '') / 1000;
  const given = headers?.get('retry-after') ?? '';
  const seconds = [exact, Number(given || Number.NaN), (Date.parse(given) - Date.now()) / 1000].find(Number.isFinite);
  return seconds === undefined ? undefined : Math.max(0, seconds);
}

function inWords(seconds: number): string {
  if (seconds < 120) return `${Math.ceil(seconds)} seconds`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} minutes` : `${Math.round(seconds / 3600)} hours`;
}

function deniedAdvice({ provider }: Access, status: number, model: string): string {
  if (status === 404) return `Check the base URL, and that ${model} is offered there.`;
  if (provider === 'bedrock')
    return `Check that the AWS role may invoke ${model} and that the account has access to it.`;
  if (provider === 'gateway' && status === 403) {
    return `This caller lacks a role at the gateway, or a grant for ${model}. Add both to the gateway's policy.`;
  }
  return 'Check the API key.';
}

/** What an error of the client means for the review. */
export function failureOf(error: unknown, access: Access, model: string): Failure {
  const service = { anthropic: 'The model service', gateway: 'The gateway', bedrock: 'Bedrock' }[access.provider];
  const words = wordsOf(error, access);
  if (error instanceof CredentialsError) {
    return { kind: 'access', message: `There are no credentials for the model (${words}).` };
  }
  if (error instanceof APIConnectionTimeoutError) {
    return { kind: 'unavailable', message: `${service} did not answer in time.` };
  }
  if (!(error instanceof APIError) || error.status === undefined) {
    return { kind: 'unavailable', message: `${service} could not be reached or broke off (${words}).` };
  }

  const { status, errorCode, headers } = error;
  const said = `(${status}: ${words})`;
  const overspent = status === 400 && /(spend|usage) limit|credit balance/i.test(words);
  if (status === 402 || overspent || errorCode?.includes('spend_limit')) {
    return { kind: 'spend-limit', message: `The model account has reached a spend limit ${said}.` };
  }
  if ([401, 403, 404].includes(status)) {
    return { kind: 'access', message: `${service} denied the request ${said}. ${deniedAdvice(access, status, model)}` };
  }
  if (status < 500 && ![408, 409, 429].includes(status)) {
    return { kind: 'request', message: `${service} did not accept the request ${said}.` };
  }
  const retryAfterSeconds = retryAfterOf(headers);
  const state = status === 429 ? 'is limiting requests' : 'is unavailable';
  const wait = retryAfterSeconds === undefined ? '' : `, and asks to wait ${inWords(retryAfterSeconds)}`;
  return { kind: 'unavailable', message: `${service} ${state} ${said}${wait}.`, retryAfterSeconds };
}

export function interruption({ reason }: AbortSignal): Failure {
  return reason instanceof Error && reason.name === 'TimeoutError'
    ? { kind: 'deadline', message: 'The time limit was reached.' }
    : { kind: 'cancelled', message: 'The review was stopped.' };
}
