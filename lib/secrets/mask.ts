import { findKeyParts, KEY_HINT } from './private-keys.ts';
import type { Secret } from './secret.ts';
import { findTokens, TOKEN_HINT } from './tokens.ts';

const MASK = '[secret]';

/** The secrets on each line, from left to right and without overlaps. */
export async function findSecrets(lines: string[]): Promise<Secret[][]> {
  // In a string literal the `n` of `\n` would pass for the first letter of what follows.
  const plain = lines.map((line) => line.replace(/\\[nrt]/g, '  '));
  const keys = findKeyParts(plain);
  return (await findTokens(plain)).map((tokens, index) => {
    const merged: Secret[] = [];
    for (const secret of [...tokens, ...(keys[index] ?? [])].sort((a, b) => a.start - b.start)) {
      const last = merged.at(-1);
      if (last && secret.start < last.end) last.end = Math.max(last.end, secret.end);
      else merged.push(secret);
    }
    return merged;
  });
}

/**
 * Replaces each secret's value by `[secret]` and keeps every line break. A line is masked alike in any file, alone, or
 * behind a line number or a diff mark.
 */
export async function maskSecrets(text: string): Promise<string> {
  if (!TOKEN_HINT.test(text) && !KEY_HINT.test(text)) return text;
  const lines = text.split('\n');
  const secrets = await findSecrets(lines);
  const masked = lines.map((line, index) => {
    const onLine = secrets[index] ?? [];
    const kept = onLine.map(({ start }, at) => line.slice(onLine[at - 1]?.end ?? 0, start));
    return [...kept, line.slice(onLine.at(-1)?.end ?? 0)].join(MASK);
  });
  return masked.join('\n');
}
