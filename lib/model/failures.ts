import {
  APIConnectionError,
  APIConnectionTimeoutError,
  APIError,
  CredentialsError,
} from '@anthropic-ai/sdk/core/error';
import type { Failure } from '../findings/usage.ts';
import { maskAccounts } from '../secrets/accounts.ts';
import { maskSecrets } from '../secrets/mask.ts';
import type { Access } from './access.ts';

const MAX_QUOTED = 240;

const SERVICES = { anthropic: 'The model service', gateway: 'The gateway', bedrock: 'Bedrock', vertex: 'Vertex AI' };

function causesOf(error: unknown): unknown[] {
  return error instanceof Error && error.cause instanceof Error ? [error, ...causesOf(error.cause)] : [error];
}

/** The service's own words. Vertex AI puts a stream's error in a list. */
function saidIn(error: unknown): string {
  type Body = { error?: { message?: unknown }; message?: unknown } | undefined;
  const [body] = (error instanceof APIError ? [error.error].flat() : []) as Body[];
  const cause = causesOf(error).at(-1);
  return String(body?.error?.message ?? body?.message ?? (cause instanceof Error ? cause.message : cause));
}

/** They may show on a public pull request, and the service may repeat the key. */
function wordsOf(error: unknown, access: Access): string {
  const said = saidIn(error);
  const safe = 'apiKey' in access && access.apiKey ? said.replaceAll(access.apiKey, '[secret]') : said;
  return maskAccounts(maskSecrets(safe))
    .replace(/\s+/g, ' ')
    .slice(0, MAX_QUOTED)
    .replace(/[. ]+$/, '');
}

/** Bedrock may also throttle inside a stream. */
export const isThrottle = (error: unknown): boolean =>
  error instanceof APIError && (error.status === 429 || /^(throttling|rate_limit)/.test(error.type ?? ''));

/** Anthropic's own API always takes an output format, so there such a refusal is about the schema. */
export const refusesFormat = (error: unknown, { provider }: Access): boolean =>
  provider !== 'anthropic' &&
  error instanceof APIError &&
  error.status === 400 &&
  /output_config(?!\.effort)|output.format|structured.output|json_schema|allowedPartnerModelFeatures/i.test(
    saidIn(error),
  );

/** A platform's SDK reports a refusal of credentials as a failed connection, just as it does an outage of their source. */
function lacksCredentials(error: unknown): boolean {
  const causes = causesOf(error) as Partial<Error & { status: number; code: unknown }>[];
  const passing = causes.some(
    ({ status = 0, code, name } = {}) =>
      status >= 500 ||
      status === 429 ||
      name === 'TimeoutError' ||
      /^E(CONN|TIMEDOUT|AI_|NET|HOST|NOTFOUND)/.test(`${code}`),
  );
  const asked =
    error instanceof APIConnectionError && /^Failed to \w+ (AWS|Google OAuth) credentials/.test(error.message);
  return error instanceof CredentialsError || (asked && !passing);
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

/** Bedrock answers 400 where others answer 404. */
const UNKNOWN_TO_BEDROCK = /model identifier is invalid|on-demand throughput/i;

function deniedAdvice({ provider }: Access, status: number, model: string, said: string): string {
  if (provider === 'bedrock') {
    if (/marketplace|use case/i.test(said)) {
      return `An administrator must send Anthropic's use-case form in the Bedrock console, and call ${model} once, as "assay setup" does.`;
    }
    if (status === 400)
      return `Check that the region has an inference profile for ${model} under the model prefix, which is "global.anthropic." by default.`;
    if (status !== 404) return `Check that the AWS role may invoke ${model} and that the account has access to it.`;
  }
  if (provider === 'vertex') {
    return `Check that ${model} is enabled in the project's Model Garden and offered in the region, and that the caller has roles/aiplatform.user.`;
  }
  if (status === 404) return `Check the base URL, and that ${model} is offered there.`;
  if (provider === 'gateway' && status === 403) {
    return `This caller lacks a role at the gateway, or a grant for ${model}. Add both to the gateway's policy.`;
  }
  return 'Check the API key.';
}

/** What an error of the client means for the review. */
export function failureOf(error: unknown, access: Access, model: string): Failure {
  const service = SERVICES[access.provider];
  const words = wordsOf(error, access);
  if (lacksCredentials(error)) {
    const federated = access.provider === 'vertex' && access.federation;
    const advice = federated ? ' Check that the workload identity pool trusts the AWS role, and what that may do.' : '';
    return { kind: 'access', message: `There are no credentials for the model (${words}).${advice}` };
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
  if ([401, 403, 404].includes(status) || (status === 400 && UNKNOWN_TO_BEDROCK.test(words))) {
    const advice = deniedAdvice(access, status, model, saidIn(error));
    return { kind: 'access', message: `${service} denied the request ${said}. ${advice}` };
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
