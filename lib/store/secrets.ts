import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { TIMEOUTS } from '../aws/timeouts.ts';

const CACHE_MS = 60_000;

/** Reads secrets, and keeps each for a minute: long enough for a burst, short enough for a rotation. */
export function secretReader(): (id: string) => Promise<string> {
  const client = new SecretsManagerClient(TIMEOUTS);
  const cache = new Map<string, { value: string; until: number }>();
  return async (id) => {
    const cached = cache.get(id);
    if (cached && cached.until > Date.now()) return cached.value;
    const { SecretString: value = '' } = await client.send(new GetSecretValueCommand({ SecretId: id }));
    cache.set(id, { value, until: Date.now() + CACHE_MS });
    return value;
  };
}
