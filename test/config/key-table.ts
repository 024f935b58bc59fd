import type { Shape } from '../../lib/config/json-schema.ts';

interface Described extends Shape {
  description?: string;
  default?: unknown;
}

const code = (values: unknown[]) => values.map((value) => `\`${value}\``).join(', ');

function rowsOf(key: string, shape: Described): string[] {
  const inner = (prefix: string, { properties = {} }: Shape = {}) =>
    Object.entries(properties).flatMap(([name, each]) => rowsOf(`${prefix}.${name}`, each));
  if (shape.properties) return inner(key, shape);
  const parts: Described[] = Object.values(shape.anyOf?.[0]?.properties ?? { shape });
  const defaults = parts.flatMap((part) => part.default ?? []).filter((value) => value !== '');
  const choices = shape.enum
    ? ` One of ${code(shape.enum)}.`
    : shape.items?.enum && ` Any of ${code(shape.items.enum)}.`;
  const meaning = `${shape.description}${choices ?? ''}`.replaceAll('|', '\\|');
  return [`| \`${key}\` | ${code(defaults)} | ${meaning} |`, ...inner(`${key}[]`, shape.items)];
}

/** The manual's reference of the configuration, in Markdown. */
export function keyTable({ properties = {} }: Shape): string {
  const rows = Object.entries(properties).flatMap(([key, shape]) => rowsOf(key, shape));
  return ['| Key | Default | Meaning |', '|---|---|---|', ...rows, ''].join('\n');
}
