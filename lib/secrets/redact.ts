export const REDACTED = '[redacted]';

/** A shorter value is a placeholder, and replacing it would shred ordinary words. */
const SHORTEST_SECRET = 8;

const SHAPES = [
  // Open-ended: an installation token is about 520 characters, with dots and dashes. In `highs_` or `roughs_` it is a word.
  /(?<![iu])gh[pousr]_[\w.-]{19,}[\w-]/,
  /github_pat_\w{20,}/,
  /glpat-[\w-]{20,}/,
  /sk-ant-[\w-]{20,}/,
  /\bsk-(?:(?:proj|svcacct|admin)-[\w-]{20,}|[A-Za-z0-9]{32,})/,
  /[sr]k_live_\w{16,}/,
  /(?:AKIA|ASIA)[A-Z0-9]{16}(?![A-Z0-9])/,
  /(?<=secret_?(?:access_?)?[kK]ey["']? {0,3}[:=] {0,3}["']?|SECRET_ACCESS_KEY["']? {0,3}[:=] {0,3}["']?)[A-Za-z0-9/+]{40}/,
  /AIza[\w-]{35}/,
  /xox[abeprs]-[\w-]{16,}/,
  /(?<=hooks\.slack\.com\/services\/)[\w/]{20,}/,
  /npm_[A-Za-z0-9]{36,}/,
  /pypi-AgE[\w-]{40,}/,
  /lin_api_\w{20,}/,
  /ATATT[\w=-]{20,}/,
  /(?<![\w-])eyJ[\w-]{8,}\.eyJ[\w-]{8,}\.[\w-]{8,}/,
  /(?<=:\/\/[\w.%-]{1,64}:)[^\s/@$<{[]{6,200}(?=@)/,
  /-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----(?:[\s"',\\]{0,40}[A-Za-z0-9+/=]{16,})+(?:[\s\w"',\\+/=]{0,60}-----END [A-Z ]{0,20}PRIVATE KEY-----)?/,
];
const KNOWN_SHAPE = new RegExp(SHAPES.map((shape) => shape.source).join('|'), 'g');

/** Line by line, so that the numbers of the lines that follow stay right. */
const blank = (secret: string): string => secret.replace(/[^\n]+/g, REDACTED);

/** Hides tokens of known shapes, and the exact values given. */
export function redact(text: string, secrets: readonly string[] = []): string {
  return secrets
    .map((secret) => secret.trim())
    .filter((secret) => secret.length >= SHORTEST_SECRET)
    .sort((a, b) => b.length - a.length)
    .reduce((rest, secret) => rest.replaceAll(secret, blank), text)
    .replace(KNOWN_SHAPE, blank);
}

/** A copy of plain data with every string redacted. It comes before any shortening, which could leave half a secret. */
export function redactAll<T>(data: T, secrets: readonly string[] = []): T {
  return JSON.parse(JSON.stringify(data), (_key, value) =>
    typeof value === 'string' ? redact(value, secrets) : value,
  );
}
