import { invalid } from './errors.ts';

const KEYWORDS = new Set([
  ...['type', 'properties', 'required', 'additionalProperties', 'items', 'minItems', 'enum', 'const', 'anyOf'],
  ...['allOf', '$ref', '$defs', 'definitions', '$schema', 'pattern', 'format', 'description', 'title', 'default'],
]);
const FORMATS = ['date-time', 'date', 'time', 'duration', 'email', 'hostname', 'uri', 'ipv4', 'ipv6', 'uuid'];

type Schema = Record<string, unknown>;
const asSchema = (value: unknown): Schema => (typeof value === 'object' && value ? (value as Schema) : {});
const asList = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

function checkKeywords(node: Schema, at: string): void {
  const unknown = Object.keys(node).find((key) => !KEYWORDS.has(key));
  if (unknown) invalid(`${at}: '${unknown}' is not supported in a strict schema`);
  if ([node.type].flat().includes('object') && node.additionalProperties !== false) {
    invalid(`${at}: an object needs 'additionalProperties': false`);
  }
  if (Number(node.minItems) > 1) invalid(`${at}: 'minItems' must be 0 or 1`);
  if (node.format && !FORMATS.includes(String(node.format))) invalid(`${at}: format '${node.format}' is not supported`);
  if (/\(\?<?[=!]|\\[1-9k]/.test(String(node.pattern ?? ''))) invalid(`${at}: the pattern looks around or refers back`);
  if (asList(node.enum).some((value) => value && typeof value === 'object')) invalid(`${at}: 'enum' takes primitives`);
  if (asList(node.allOf).some((part) => asSchema(part).$ref)) invalid(`${at}: 'allOf' cannot hold '$ref'`);
}

/** Throws what the service answers to a schema that structured outputs cannot follow. */
export function checkOutputSchema(root: Schema): void {
  let optional = 0;
  let unions = 0;

  const walk = (node: Schema, at: string, followed: string[]): void => {
    checkKeywords(node, at);
    const ref = node.$ref;
    if (typeof ref === 'string') {
      if (!ref.startsWith('#')) invalid(`${at}: an external '$ref' is not supported`);
      if (followed.includes(ref)) invalid(`${at}: a recursive schema is not supported`);
      const steps = ref.split('/').slice(1);
      const target = steps.reduce<unknown>((value, key) => asSchema(value)[key], root);
      if (!target) invalid(`${at}: '${ref}' leads nowhere`);
      walk(asSchema(target), at, [...followed, ref]);
    }
    for (const [name, value] of Object.entries(asSchema(node.properties))) {
      const property = asSchema(value);
      if (!asList(node.required).includes(name)) optional++;
      if (property.anyOf || Array.isArray(property.type)) unions++;
      walk(property, `${at}.${name}`, followed);
    }
    for (const inner of [node.items ?? [], asList(node.anyOf), asList(node.allOf)].flat()) {
      walk(asSchema(inner), at, followed);
    }
  };

  walk(root, 'output_config.format', []);
  if (optional > 24) invalid(`Strict schemas may have 24 optional properties in all, and these have ${optional}`);
  if (unions > 16) invalid(`Strict schemas may have 16 union-typed properties in all, and these have ${unions}`);
}
