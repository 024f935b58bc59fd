import * as z from 'zod';
import type { Access } from '../../model/access.ts';
import { VERTEX_REGION } from '../../model/addresses.ts';
import { createModel, type Model, type ModelOptions } from '../../model/model.ts';
import { Prices, priceOf } from '../../model/prices.ts';
import { UsageError } from '../exit.ts';

const Url = z.url({ protocol: /^https?$/, error: 'must be a URL that starts with http:// or https://' });
const Json = z.string().transform((text, context): unknown => {
  try {
    return JSON.parse(text);
  } catch {
    context.addIssue({ code: 'custom', message: 'must be JSON' });
    return z.NEVER;
  }
});

const Environment = z.object({
  ASSAY_PROVIDER: z.enum(['anthropic', 'gateway', 'bedrock', 'vertex']).default('anthropic'),
  ANTHROPIC_API_KEY: z
    .string()
    .regex(/^[!-~]+$/, 'must be one word of plain characters')
    .optional(),
  ANTHROPIC_BASE_URL: Url.optional(),
  ASSAY_MODEL_PROXY: Url.optional(),
  ASSAY_BEDROCK_PREFIX: z.string().optional(),
  ANTHROPIC_VERTEX_PROJECT_ID: z.string().optional(),
  GOOGLE_CLOUD_PROJECT: z.string().optional(),
  CLOUD_ML_REGION: z.string().default('global'),
  ASSAY_FALLBACK_MODEL: z.string().optional(),
  ASSAY_PRICES: Json.pipe(Prices).optional(),
});

type Environment = z.infer<typeof Environment>;

function vertexOf({ ANTHROPIC_VERTEX_PROJECT_ID, GOOGLE_CLOUD_PROJECT, CLOUD_ML_REGION: region }: Environment): Access {
  const projectId = ANTHROPIC_VERTEX_PROJECT_ID ?? GOOGLE_CLOUD_PROJECT;
  if (!projectId) {
    throw new UsageError(
      "ANTHROPIC_VERTEX_PROJECT_ID is not set. With ASSAY_PROVIDER=vertex, set it to the project's id.",
    );
  }
  if (VERTEX_REGION.test(region)) return { provider: 'vertex', projectId, region };
  throw new UsageError('CLOUD_ML_REGION: must be a region of Vertex AI, such as "global" or "us-east5".');
}

function accessOf(environment: Environment): Access {
  const { ASSAY_PROVIDER: provider, ANTHROPIC_API_KEY: apiKey, ANTHROPIC_BASE_URL: baseUrl } = environment;
  if (provider === 'bedrock') return { provider, modelPrefix: environment.ASSAY_BEDROCK_PREFIX };
  if (provider === 'vertex') return vertexOf(environment);
  if (provider === 'gateway') {
    if (baseUrl) return { provider, baseUrl, apiKey, proxyUrl: environment.ASSAY_MODEL_PROXY };
    throw new UsageError(
      "ANTHROPIC_BASE_URL is not set. With ASSAY_PROVIDER=gateway, set it to the gateway's address.",
    );
  }
  if (apiKey) return { provider, apiKey, baseUrl };
  throw new UsageError('ANTHROPIC_API_KEY is not set. Set it, or pass --no-model for what code alone can do.');
}

/** How the command reaches the model. Throws before anything is spent if that, or the price of one of `models`, is unknown. */
export function modelOptionsFromEnvironment(models: string[]): ModelOptions {
  const set = Object.entries(process.env).flatMap(([name, value]) => (value?.trim() ? [[name, value.trim()]] : []));
  const parsed = Environment.safeParse(Object.fromEntries(set));
  if (!parsed.success) {
    throw new UsageError(parsed.error.issues.map(({ path, message }) => `${path.join('.')}: ${message}.`).join('\n'));
  }
  const { ASSAY_PRICES: prices, ASSAY_FALLBACK_MODEL: fallbackModel } = parsed.data;
  const access = accessOf(parsed.data);
  for (const model of [...models, ...(fallbackModel ? [fallbackModel] : [])]) priceOf(model, prices);
  return { access, prices, fallbackModel };
}

export const modelFromEnvironment = (models: string[]): Model => createModel(modelOptionsFromEnvironment(models));
