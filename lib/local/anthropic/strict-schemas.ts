import { invalid } from './errors.ts';
import type { MessagesRequest } from './request.ts';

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

export function checkStrictSchemas(request: MessagesRequest): void {
  const tools = (request.tools ?? []).filter((tool) => tool.strict);
  if (tools.length > 20) invalid(`tools: at most 20 may be strict, and ${tools.length} are`);
  let optional = 0;
  let unions = 0;

  const walk = (node: Schema, root: Schema, at: string, followed: string[]): void => {
    checkKeywords(node, at);
    const ref = node.$ref;
    if (typeof ref === 'string') {
      if (!ref.startsWith('#')) invalid(`${at}: an external '$ref' is not supported`);
      if (followed.includes(ref)) invalid(`${at}: a recursive schema is not supported`);
      const steps = ref.split('/').slice(1);
      const target = steps.reduce<unknown>((value, key) => asSchema(value)[key], root);
      if (!target) invalid(`${at}: '${ref}' leads nowhere`);
      walk(asSchema(target), root, at, [...followed, ref]);
    }
    for (const [name, value] of Object.entries(asSchema(node.properties))) {
      const property = asSchema(value);
      if (!asList(node.required).includes(name)) optional++;
      if (property.anyOf || Array.isArray(property.type)) unions++;
      walk(property, root, `${at}.${name}`, followed);
    }
    for (const inner of [node.items ?? [], asList(node.anyOf), asList(node.allOf)].flat()) {
      walk(asSchema(inner), root, at, followed);
    }
  };

  for (const { name, input_schema: schema } of tools) walk(schema, schema, `tools.${name}`, []);
  const format = request.output_config?.format?.schema;
  if (format) walk(format, format, 'output_config.format', []);
  if (optional > 24) invalid(`Strict schemas may have 24 optional properties in all, and these have ${optional}`);
  if (unions > 16) invalid(`Strict schemas may have 16 union-typed properties in all, and these have ${unions}`);
}
