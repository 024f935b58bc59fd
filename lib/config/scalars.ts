import { hasTooManyAlternatives, MAX_ALTERNATIVES } from '../repo/paths/globs.ts';
import type { Shape } from './json-schema.ts';

/** What a value plainly means, or the end of a sentence that says why it is not plain. */
export type Reading = { value: unknown } | { fault: string };

const YES = /^(true|yes|y|on|1|enabled?)$/i;
const NO = /^(false|no|n|off|0|disabled?)$/i;
const SECONDS_IN: Record<string, number> = { s: 1, m: 60, h: 3600 };

export const isFreeText = (shape: Shape): boolean => (shape.maxLength ?? 0) >= 1000;

/** Letter case, dashes and underscores do not tell two names apart. */
export const folded = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');

export function readBoolean(text: string): Reading {
  if (YES.test(text)) return { value: true };
  return NO.test(text) ? { value: false } : { fault: 'but it must be true or false.' };
}

/** The number without the unit that its key implies, and what to multiply it by. */
function splitUnit(text: string, key: string, shape: Shape): [string, number] {
  if (key.endsWith('Usd')) return [text.replace(/^(US\$|\$|USD) ?| ?(\$|USD|dollars?)$/i, ''), 1];
  if (shape.maximum === 1 && text.endsWith('%')) return [text.slice(0, -1).trim(), 0.01];
  const time = key.endsWith('Seconds') && /^(.*\d) ?(s|secs?|seconds?|m|mins?|minutes?|h|hours?)$/i.exec(text);
  return time ? [time[1] ?? '', SECONDS_IN[time[2]?.[0]?.toLowerCase() ?? ''] ?? 1] : [text, 1];
}

function readNumber(text: string, key: string, shape: Shape): Reading {
  const [digits, factor] = splitUnit(text, key, shape);
  if (/^[1-9]\d{0,2},\d{3}$/.test(digits)) {
    const [whole, decimal] = [digits.replace(',', ''), Number(digits.replace(',', '.'))];
    return { fault: `which could mean ${whole} or ${decimal}. Write one of those.` };
  }
  const grouped = /^\d{1,3}([,_ ']\d{3})+(\.\d+)?$/.test(digits) && !digits.startsWith('0');
  const plain = grouped ? digits.replace(/[,_ ']/g, '') : digits.replace(',', '.');
  if (!/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,2})?$/i.test(plain)) {
    return { fault: `but it must be a number${key.endsWith('Usd') ? ' of US dollars' : ''}.` };
  }
  return { value: Number((Number(plain) * factor).toPrecision(15)) };
}

function readChoice(text: string, choices: string[]): Reading {
  const off = choices.includes('off') && (NO.test(text) || /^(none|never)$/i.test(text));
  const value = off ? 'off' : choices.find((choice) => folded(choice) === folded(text));
  return value ? { value } : { fault: `but it must be one of ${choices.join(', ')}.` };
}

export function readScalar(raw: string, key: string, shape: Shape): Reading {
  if (isFreeText(shape)) return { value: raw };
  // A word processor's quotation marks are not quotation marks to YAML.
  const text = raw.trim().replace(/^[“„‘](.*)[”“’]$/, '$1');
  if (shape.type === 'boolean') return readBoolean(text);
  if (shape.type === 'number' || shape.type === 'integer') return readNumber(text, key, shape);
  if (shape.enum) return readChoice(text, shape.enum);
  if (shape.pattern && /\\[\w*]/.test(text))
    return { fault: 'but a backslash is an escape. Separate folders with "/".' };
  if (shape.pattern && hasTooManyAlternatives(text.slice(0, 1000)))
    return { fault: `but its braces may stand for at most ${MAX_ALTERNATIVES} patterns.` };
  return { value: text };
}

/** One string where a list belongs: a single item, or one a line. */
export function readList(text: string, item: Shape): Reading {
  const lines = text.split('\n').filter((line) => line.trim());
  // A comma inside braces belongs to a glob. Names with a pattern (globs, ticket keys) seldom hold a space.
  const separator = item.pattern || item.enum ? /[,;\s]/ : /[,;]/;
  const several = lines.some((line) => separator.test(line.trim().replace(/\{[^{}]*\}/g, '')));
  if (!several || isFreeText(item)) return { value: lines };
  if (item.enum) return { value: text.split(/[,;\s]+/).filter(Boolean) };
  return { fault: 'which could be one item or several. Write a list, such as ["a", "b"].' };
}
