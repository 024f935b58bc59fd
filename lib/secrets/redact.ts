import { replaceSecrets } from './find.ts';

export const REDACTED = '[redacted]';

/** A shorter value is a placeholder, and replacing it would shred ordinary words. */
const SHORTEST_SECRET = 8;

/** Line by line, so that the numbers of the lines that follow stay right. */
const blank = (secret: string): string => secret.replace(/[^\n]+/g, REDACTED);

/** For comments, pages and logs: hides what the detector finds, and the exact values given. */
export function redact(text: string, secrets: readonly string[] = []): string {
  const rest = secrets
    .map((secret) => secret.trim())
    .filter((secret) => secret.length >= SHORTEST_SECRET)
    .sort((a, b) => b.length - a.length)
    .reduce((left, secret) => left.replaceAll(secret, blank), text);
  return replaceSecrets(rest, REDACTED);
}

/** A copy of plain data with every string redacted. It comes before any shortening, which could leave half a secret. */
export function redactAll<T>(data: T, secrets: readonly string[] = []): T {
  return JSON.parse(JSON.stringify(data), (_key, value) =>
    typeof value === 'string' ? redact(value, secrets) : value,
  );
}
