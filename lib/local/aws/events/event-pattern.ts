import { AssemblyError } from '../errors.ts';

/** Whether an EventBridge pattern matches an event. */
export function matchesPattern(pattern: unknown, value: unknown): boolean {
  if (Array.isArray(pattern)) return pattern.some((rule) => [value].flat().some((item) => matchesRule(rule, item)));
  return Object.entries(Object(pattern)).every(([key, inner]) =>
    key === '$or' && Array.isArray(inner)
      ? inner.some((alternative) => matchesPattern(alternative, value))
      : matchesPattern(inner, Reflect.get(Object(value), key)),
  );
}

function matchesRule(rule: unknown, value: unknown): boolean {
  if (typeof rule !== 'object' || rule === null) return rule === value;
  if ('exists' in rule) return rule.exists === (value !== undefined);
  if ('prefix' in rule) return typeof value === 'string' && value.startsWith(String(rule.prefix));
  if ('suffix' in rule) return typeof value === 'string' && value.endsWith(String(rule.suffix));
  if ('anything-but' in rule) return value !== undefined && !matchesPattern([rule['anything-but']].flat(), value);
  throw new AssemblyError(`The AWS stand-in cannot match the event pattern ${JSON.stringify(rule)}.`);
}
