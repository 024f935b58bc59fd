import { Config } from '../config/schema.ts';
import type { Failure } from '../findings/usage.ts';
import { connectAnthropic } from '../model/access.ts';
import { failureOf } from '../model/failures.ts';
import { type Deployment, SetupError } from './deployment.ts';

const TIMEOUT_MS = 30_000;

export const DEFAULT_MODELS = [...new Set(Object.values(Config.parse({}).models).map(({ model }) => model))];

/** Asks each default model for a few tokens, once. Looking a model up would be free, but would pass with no credit. */
async function tryModelKey(baseUrl: string, apiKey: string): Promise<Failure | undefined> {
  if (!/^[!-~]+$/.test(apiKey))
    return { kind: 'access', message: 'The model key must be one word of plain characters.' };
  const access = { provider: 'anthropic', baseUrl, apiKey } as const;
  const client = await connectAnthropic(access);
  const failures = await Promise.all(
    DEFAULT_MODELS.map((model) =>
      client.messages
        .create({ model, max_tokens: 8, messages: [{ role: 'user', content: 'Say OK.' }] }, { timeout: TIMEOUT_MS })
        .then(
          () => undefined,
          (error: unknown) => failureOf(error, access, model),
        ),
    ),
  );
  return failures.find(Boolean);
}

/** A key that the service denies does not replace the stored one. Returns what to tell the user. */
export async function storeModelKey(deployment: Deployment, text: string): Promise<string> {
  const { needsKey, url } = deployment.model;
  if (!needsKey) throw new SetupError(`There is no use for a model key in ${deployment.name}. See its "model" prop.`);
  const key = text.trim();
  const failure = url ? await tryModelKey(url, key) : undefined;
  if (failure?.kind === 'access') throw new SetupError(`The model key was not stored. ${failure.message}`);
  await deployment.writeSecret('ModelSecret', key);
  if (failure) return `Stored the model key, but could not confirm it. ${failure.message}`;
  return url ? 'Stored the model key. It works.' : 'Stored the model key, untried.';
}
