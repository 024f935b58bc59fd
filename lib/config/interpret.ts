import { distance } from 'fastest-levenshtein';
import type { Shape } from './json-schema.ts';
import { folded, isFreeText, type Reading, readBoolean, readList, readScalar } from './scalars.ts';
import type { KeyPath } from './yaml-source.ts';

export interface Fault {
  path: KeyPath;
  message: string;
}

const DEPLOYMENT_KEY = /url|host|endpoint|proxy|gateway|provider|token$|api_?-?key|secret/i;

export const keyName = (path: KeyPath): string =>
  path.map((key, index) => (typeof key === 'number' ? `[${key}]` : `${index ? '.' : ''}${String(key)}`)).join('') ||
  'The file';

export const quoted = (value: unknown): string => {
  const text = String(value);
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
};

const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function keysBelow(shape: Shape, above: string[] = []): string[][] {
  return Object.entries(shape.properties ?? {}).flatMap(([key, inner]) => [
    [...above, key],
    ...keysBelow(inner, [...above, key]),
  ]);
}

/** Of `keys`, the one that is most like `key`, and whether it is near enough to be what was meant. */
export function nearestKey(key: string, keys: string[]): { nearest: string; gap: number; meant: boolean } {
  const gapTo = (other: string) =>
    folded(other).startsWith(folded(key)) && key.length > 3
      ? Math.min(1, distance(folded(key), folded(other)))
      : distance(folded(key), folded(other));
  const nearest = keys.reduce((best, other) => (gapTo(other) < gapTo(best) ? other : best));
  const gap = gapTo(nearest);
  return { nearest, gap, meant: gap <= Math.max(2, key.length / 3) };
}

function unknownKey(path: KeyPath, siblings: string[], root: Shape): string {
  const key = String(path.at(-1)).slice(0, 80);
  const start = `${quoted(keyName(path))} is not a key.`;
  const { nearest, gap, meant } = nearestKey(key, siblings);
  const moved = keysBelow(root).find((keys) => [keys.at(-1) ?? '', keys.join('.')].map(folded).includes(folded(key)));
  if (moved && gap > 1) {
    const place = moved.length > 1 ? `under "${moved[0]}"` : 'at the top level';
    return `${start} "${moved.at(-1)}" belongs ${place}.`;
  }
  if (meant) return `${start} Did you mean "${nearest}"?`;
  if (DEPLOYMENT_KEY.test(key)) return `${start} Only the deployment names hosts and holds credentials.`;
  return `${start} The nearest is "${nearest}"; the keys here are ${siblings.join(', ')}.`;
}

/**
 * Turns loosely written values into the types that the schema asks for. What is not plain becomes a fault and is left
 * out, so that the schema can still judge the rest.
 */
export function interpret(input: unknown, root: Shape): { value: unknown; faults: Fault[] } {
  const faults: Fault[] = [];
  const refuse = (path: KeyPath, message: string) => void faults.push({ path, message });
  const take = (path: KeyPath, text: string, reading: Reading) =>
    'value' in reading ? reading.value : refuse(path, `${keyName(path)} is ${quoted(text)}, ${reading.fault}`);

  function mapping(value: unknown, properties: Record<string, Shape>, path: KeyPath): unknown {
    const asSwitch = typeof value === 'string' && properties.enabled && readBoolean(value);
    if (asSwitch && 'value' in asSwitch) return { enabled: asSwitch.value };
    const keys = Object.keys(properties);
    if (!isMapping(value)) {
      const found = Array.isArray(value) ? 'a list' : quoted(value);
      return refuse(path, `${keyName(path)} is ${found}, but it must hold "key: value" lines for ${keys.join(', ')}.`);
    }
    const entries = Object.entries(value).map(([key, inner]) => {
      const shape = Object.hasOwn(properties, key) ? properties[key] : undefined;
      const at = [...path, key];
      return [key, shape ? read(inner, shape, at) : refuse(at, unknownKey(at, keys, root))];
    });
    return Object.fromEntries(entries.filter(([, inner]) => inner !== undefined));
  }

  function read(value: unknown, choices: Shape, path: KeyPath): unknown {
    const shape = choices.anyOf?.find(({ type }) => (type === 'string') === (typeof value === 'string')) ?? choices;
    if (value === null || value === undefined) return undefined;
    if (shape.properties) return mapping(value, shape.properties, path);
    const { items } = shape;
    if (items) {
      const listed = typeof value === 'string' ? take(path, value, readList(value, items)) : value;
      if (listed === undefined) return undefined;
      return (Array.isArray(listed) ? listed : [listed]).map((item, index) => read(item, items, [...path, index]));
    }
    if (typeof value === 'string') return take(path, value, readScalar(value, String(path.at(-1)), shape));
    if (isFreeText(shape) && Array.isArray(value) && value.every((line) => typeof line === 'string'))
      return value.join('\n');
    const advice = shape.type === 'string' ? ' Put text that has ": " or brackets in quotes.' : '';
    return refuse(
      path,
      `${keyName(path)} must be one value, not a ${Array.isArray(value) ? 'list' : 'mapping'}.${advice}`,
    );
  }

  return { value: read(input, root, []) ?? {}, faults };
}
