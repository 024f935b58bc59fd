import { readFileSync } from 'node:fs';
import { resolve as resolvePath } from 'node:path';
import * as z from 'zod';
import type { Identity } from '../account/names.ts';
import { AssemblyError } from '../errors.ts';
import type { AwsOptions } from '../types.ts';
import { createResolver, templateSchema } from './intrinsics.ts';

export interface Resource<Properties = unknown> extends Identity {
  id: string;
  properties: Properties;
}

export interface Stack {
  name: string;
  outputs: Record<string, string>;
  resources<Schema extends z.ZodType>(type: string, schema: Schema): Resource<z.output<Schema>>[];
  /** The staged folder of the asset whose hash an S3 key or an image name holds. */
  assetFolder(reference: string): string;
}

const manifestSchema = z.object({
  artifacts: z.record(
    z.string(),
    z.object({
      type: z.string(),
      properties: z.object({ templateFile: z.string(), stackName: z.string(), file: z.string() }).partial().default({}),
    }),
  ),
});

const assets = z
  .record(z.string(), z.object({ source: z.object({ path: z.string(), directory: z.string() }).partial() }))
  .default({});
const assetsSchema = z.object({ files: assets, dockerImages: assets });

export function readStack(options: AwsOptions, apiUrl: string): Stack {
  function read<Schema extends z.ZodType>(file: string, schema: Schema): z.output<Schema> {
    const path = resolvePath(options.assemblyDir, file);
    try {
      return schema.parse(JSON.parse(readFileSync(path, 'utf8')));
    } catch (cause) {
      throw new AssemblyError(`Cannot read ${path}. Synthesize the app into that folder first.`, { cause });
    }
  }

  const artifacts = Object.entries(read('manifest.json', manifestSchema).artifacts);
  const stacks = artifacts.flatMap(([id, { properties }]) =>
    properties.templateFile ? [{ id, name: properties.stackName ?? id, file: properties.templateFile }] : [],
  );
  const { name, file } = pick(stacks, 'stack');
  const template = read(file, templateSchema);
  const sources = artifacts
    .flatMap(([, { type, properties }]) => (type === 'cdk:asset-manifest' && properties.file ? [properties.file] : []))
    .map((manifest) => read(manifest, assetsSchema))
    .flatMap(({ files, dockerImages }) => Object.entries({ ...files, ...dockerImages }));
  const { resolve, identity } = createResolver(template, { apiUrl, substitutions: options.substitutions ?? {} });

  return {
    name,
    outputs: Object.fromEntries(
      Object.entries(template.Outputs).map(([key, output]) => [key, String(resolve(output.Value))]),
    ),
    resources: (type, schema) =>
      Object.entries(template.Resources)
        .filter(([, resource]) => resource.Type === type)
        .map(([id, resource]) => {
          const parsed = schema.safeParse(resolve(resource.Properties));
          if (parsed.success) return { id, ...identity(id), properties: parsed.data };
          throw new AssemblyError(`The AWS stand-in cannot run ${id} (${type}):\n${z.prettifyError(parsed.error)}`);
        }),
    assetFolder(reference) {
      const source = sources.find(([hash]) => reference.includes(hash))?.[1].source;
      const folder = source?.path ?? source?.directory;
      if (!folder) throw new AssemblyError(`"${reference}" is no asset of the assembly, so it cannot run locally.`);
      return resolvePath(options.assemblyDir, folder);
    },
  };
}

/** Finds the one item with this id, name or ARN, or failing that, whose id holds `wanted`. */
export function pick<Item extends { id: string; name: string; arn?: string }>(
  items: Item[],
  kind: string,
  wanted = '',
): Item {
  const exact = items.find((item) => [item.id, item.name, item.arn].includes(wanted));
  const [match, another] = exact ? [exact] : items.filter((item) => item.id.includes(wanted));
  if (match && !another) return match;
  const known = items.map((item) => item.id).join(', ') || 'none';
  throw new AssemblyError(`${match ? 'More than one' : 'No'} ${kind} matches "${wanted}". The assembly has: ${known}.`);
}
