/** The names that users' programs rely on, as flat lists, so that a later release can be seen to have them all. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';

const STATEFUL = /^AWS::(S3::Bucket|DynamoDB::Table|SecretsManager::Secret|ApiGatewayV2::Api)$/;

/** The path of each key of a JSON schema, and each value that it may choose. */
function keysOf(schema, path = '') {
  const { properties = {}, items, anyOf = [], oneOf = [], allOf = [] } = schema;
  return [
    ...(schema.enum ?? []).map((value) => `${path}=${value}`),
    ...Object.entries(properties).flatMap(([key, inner]) => [`${path}.${key}`, ...keysOf(inner, `${path}.${key}`)]),
    ...[...anyOf, ...oneOf, ...allOf, ...(items ? [items] : [])].flatMap((inner) => keysOf(inner, path)),
  ];
}

/** Of a built checkout. `commands` are those whose flags are wanted. */
export function surfaceOf(root, commands) {
  const read = (path) => readFileSync(join(root, path), 'utf8');
  const manifest = JSON.parse(read('package.json'));
  const action = parse(read('action.yml'));
  const flagsOf = (command) => {
    const help = execFileSync(process.execPath, [join(root, manifest.bin.assay), command, '--help'], {
      encoding: 'utf8',
    });
    return help.split(/\n(?= {2}-)/).flatMap((entry) => {
      const flag = /^ {2}(?:-\w, )?(--[\w-]+)/.exec(entry)?.[1];
      const choices = /\(choices:([^)]*)/.exec(entry)?.[1].match(/\w+(?=")/g) ?? [];
      return flag ? [`${command} ${flag}`, ...choices.map((choice) => `${command} ${flag}=${choice}`)] : [];
    });
  };
  return {
    flags: [...new Set(commands.flatMap(flagsOf))],
    configuration: [...new Set(keysOf(JSON.parse(read('docs/assay.schema.json'))))],
    exports: Object.keys(manifest.exports),
    actionInputs: Object.keys(action.inputs),
    actionOutputs: Object.keys(action.outputs),
  };
}

export function stackSurfaceOf(assemblyDir) {
  const { Resources, Outputs } = JSON.parse(readFileSync(join(assemblyDir, 'Assay.template.json'), 'utf8'));
  const stateful = Object.entries(Resources).filter(([, { Type }]) => STATEFUL.test(Type));
  return [...stateful.map(([id, { Type }]) => `${Type} ${id}`), ...Object.keys(Outputs).map((id) => `Output ${id}`)];
}

/** The path of each field in a JSON value. Keys that are data, such as digests and names of models, are left out. */
export const fieldsOf = (value, path = '') => [
  ...new Set(
    Object.entries(value && typeof value === 'object' ? value : {}).flatMap(([key, inner]) => {
      if (Array.isArray(value)) return fieldsOf(inner, path);
      return /^[a-z]+$/i.test(key) ? [`${path}.${key}`, ...fieldsOf(inner, `${path}.${key}`)] : [];
    }),
  ),
];

export const lackedBy = (now, released) => released.filter((name) => !now.includes(name));
