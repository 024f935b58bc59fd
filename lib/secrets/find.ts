import { FORMATS } from './formats.ts';
import { findKeyParts } from './private-keys.ts';
import type { Secret } from './secret.ts';

/** Escapes of strings, notebooks and terminals. The `n` of `\n` would pass for the first letter of what follows. */
const ESCAPE = /\\+(?:[nrt]|(?=["'])|(?:u001[bB]|x1[bB]|033)\[[\d;]*m|u00[0-3][\da-fA-F])|\p{Cc}\[[\d;]+m/gu;
const unescaped = (text: string) =>
  text.includes('\\') || text.includes('\x1b') ? text.replace(ESCAPE, (found) => found.replace(/./g, ' ')) : text;

function findTokens(text: string): Secret[] {
  const found: Secret[] = [];
  for (const { name, kind, pattern, accepts } of FORMATS) {
    // Not `matchAll`, which copies the pattern: this runs on every string of every report.
    pattern.lastIndex = 0;
    for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
      const [start = 0, end = 0] = match.indices?.[1] ?? match.indices?.[0] ?? [];
      if (accepts?.(text.slice(start, end)) ?? true) found.push({ name, kind, start, end });
    }
  }
  return found;
}

/** The one detector of secrets. They come in order and without overlaps, and one that overlaps a vendor's is the vendor's. */
export function findSecrets(text: string): Secret[] {
  const plain = unescaped(text);
  const merged: Secret[] = [];
  for (const secret of [...findTokens(plain), ...findKeyParts(plain)].sort((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (!last || secret.start >= last.end) merged.push(secret);
    else {
      const surer = secret.kind === 'vendor' || secret.kind === 'private-key' ? secret : last;
      Object.assign(last, { name: surer.name, kind: surer.kind, end: Math.max(last.end, secret.end) });
    }
  }
  return merged;
}

/** Every line break stays, so the numbers of the lines stay right. */
export function replaceSecrets(text: string, mask: string): string {
  const secrets = findSecrets(text);
  const kept = secrets.map(({ start }, index) => text.slice(secrets[index - 1]?.end ?? 0, start));
  return [...kept, text.slice(secrets.at(-1)?.end ?? 0)].join(mask);
}
