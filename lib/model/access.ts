import type { Anthropic, ClientOptions } from '@anthropic-ai/sdk';
import { ConnectionSetupError, fetchFor } from '../network/fetch.ts';
import { type Federation, googleClient } from './google.ts';

/** The providers that speak the whole Anthropic API, though a gateway may serve only messages. */
export type DirectAccess =
  | { provider: 'anthropic'; apiKey: string; baseUrl?: string }
  /** A gateway that knows its callers by their network needs no key. `proxyUrl` carries only this traffic. */
  | { provider: 'gateway'; baseUrl: string; apiKey?: string; proxyUrl?: string };

/** How the model is reached. */
export type Access =
  | DirectAccess
  /** Signs with the AWS credentials at hand. `modelPrefix` chooses an inference profile, such as `us.anthropic.`. */
  | { provider: 'bedrock'; region?: string; baseUrl?: string; modelPrefix?: string }
  /** With `federation`, trades the AWS credentials at hand for a token. Without, uses Google's default credentials. */
  | { provider: 'vertex'; projectId: string; region: string; baseUrl?: string; federation?: Federation };

/** What every provider's client can do. */
export type MessagesClient = { messages: Pick<Anthropic['messages'], 'stream'> };

const GLOBAL_PROFILE = 'global.anthropic.';

/** The service may take three minutes to compile an output schema. */
const PATIENCE_MS = 200_000;

const OPTIONS = {
  // The SDK would sleep through a Retry-After of weeks, and would retry a spend limit.
  maxRetries: 0,
  timeout: PATIENCE_MS,
  streamIdleTimeout: PATIENCE_MS,
  openTelemetry: false,
  logLevel: 'off',
} satisfies ClientOptions;

/** A cloud platform may send no pings, and the summaries of a model's thinking come with long gaps. */
const PLATFORM_OPTIONS = { ...OPTIONS, streamIdleTimeout: 600_000 };

/** Neither Bedrock nor Vertex AI has Message Batches. */
export const isDirect = (access: Access): access is DirectAccess =>
  access.provider === 'anthropic' || access.provider === 'gateway';

/** Whether the platform is told where to run the model, for which it charges more. */
export const isRegional = (access: Access): boolean =>
  access.provider === 'bedrock'
    ? (access.modelPrefix ?? GLOBAL_PROFILE) !== GLOBAL_PROFILE
    : access.provider === 'vertex' && access.region !== 'global';

export async function connectAnthropic(access: DirectAccess): Promise<Anthropic> {
  // The error of a header that cannot be sent would quote it.
  if (/[^ -~]/.test(access.apiKey ?? '')) {
    throw new ConnectionSetupError('The model key must be one word of plain characters.');
  }
  const { Anthropic } = await import('@anthropic-ai/sdk');
  return new Anthropic({
    ...OPTIONS,
    fetch: await fetchFor(access.provider === 'gateway' ? access : {}),
    apiKey: access.apiKey || 'no-key',
    authToken: null,
    baseURL: access.baseUrl ?? 'https://api.anthropic.com',
  });
}

/** Loads the SDK of this provider alone. */
export async function connect(access: Access): Promise<MessagesClient> {
  if (isDirect(access)) return connectAnthropic(access);
  const options = { ...PLATFORM_OPTIONS, fetch: await fetchFor({ longSilences: true }), baseURL: access.baseUrl };
  if (access.provider === 'bedrock') {
    const { AnthropicBedrock } = await import('@anthropic-ai/bedrock-sdk');
    return new AnthropicBedrock({ ...options, awsRegion: access.region });
  }
  const { AnthropicVertex } = await import('@anthropic-ai/vertex-sdk');
  const { projectId, region, federation } = access;
  return new AnthropicVertex({ ...options, projectId, region, authClient: await googleClient(projectId, federation) });
}

/** The provider's name for a model. */
export function modelId(access: Access, model: string): string {
  if (access.provider === 'vertex') return model.replace(/-(\d{8})$/, '@$1');
  if (access.provider !== 'bedrock' || model.includes('anthropic.') || model.startsWith('arn:')) return model;
  return (access.modelPrefix ?? GLOBAL_PROFILE) + model;
}
