import type { Anthropic, ClientOptions } from '@anthropic-ai/sdk';

/** How the model is reached. */
export type Access =
  | { provider: 'anthropic'; apiKey: string; baseUrl?: string }
  /** A gateway that knows its callers by their network needs no key. `proxyUrl` carries only this traffic. */
  | { provider: 'gateway'; baseUrl: string; apiKey?: string; proxyUrl?: string }
  /** Signs with the AWS credentials at hand. `modelPrefix` chooses an inference profile, such as `us.anthropic.`. */
  | { provider: 'bedrock'; region?: string; baseUrl?: string; modelPrefix?: string };

/** What every provider's client can do. */
export type MessagesClient = { messages: Pick<Anthropic['messages'], 'stream'> };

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

async function through(proxyUrl: string): Promise<ClientOptions> {
  // In a bundle that is split, a CommonJS package has only its default export.
  const { fetch, ProxyAgent } = (await import('undici')).default;
  // The agent must come with the fetch of its own version of undici, whose types differ from Node's.
  return { fetch, fetchOptions: { dispatcher: new ProxyAgent(proxyUrl) } } as unknown as ClientOptions;
}

/** A client of the whole Anthropic API, though a gateway may serve only messages. */
export async function connectAnthropic(access: Exclude<Access, { provider: 'bedrock' }>): Promise<Anthropic> {
  const { Anthropic } = await import('@anthropic-ai/sdk');
  return new Anthropic({
    ...OPTIONS,
    ...(access.provider === 'gateway' && access.proxyUrl ? await through(access.proxyUrl) : {}),
    apiKey: access.apiKey || 'no-key',
    authToken: null,
    baseURL: access.baseUrl ?? 'https://api.anthropic.com',
  });
}

export async function connect(access: Access): Promise<MessagesClient> {
  if (access.provider !== 'bedrock') return connectAnthropic(access);
  const { AnthropicBedrock } = await import('@anthropic-ai/bedrock-sdk');
  return new AnthropicBedrock({ ...OPTIONS, awsRegion: access.region, baseURL: access.baseUrl });
}

/** The provider's name for a model. */
export const modelId = (access: Access, model: string): string =>
  access.provider === 'bedrock' && !model.includes('anthropic.') && !model.startsWith('arn:')
    ? (access.modelPrefix ?? 'anthropic.') + model
    : model;
