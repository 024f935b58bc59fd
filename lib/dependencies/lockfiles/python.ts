import { parse } from 'smol-toml';
import * as z from 'zod';
import { type Locked, pythonName } from '../locked.ts';

const Archive = z.object({ hash: z.string().optional() });
const Archives = z.array(Archive).catch([]);
const Lock = z.object({
  package: z
    .array(
      z.object({
        name: z.string(),
        version: z.string().default(''),
        source: z.record(z.string(), z.unknown()).optional(),
        sdist: Archive.optional(),
        wheels: Archives,
        files: Archives,
      }),
    )
    .default([]),
  // Poetry kept the hashes apart until 1.3.
  metadata: z.object({ files: z.record(z.string(), Archives) }).catch({ files: {} }),
});

function locked(given: string, version: string, hashes: string[], source?: string): Locked {
  const name = pythonName(given);
  return { ecosystem: 'pypi', name, alias: name, version, hashes, source };
}

/** `uv.lock` and `poetry.lock`. */
export function readTomlLock(text: string): Locked[] {
  const { package: packages, metadata } = Lock.parse(parse(text));
  const apart = new Map(Object.entries(metadata.files));
  return packages.flatMap(({ name, version, source, sdist = {}, wheels, files }) => {
    if (source?.editable || source?.virtual) return [];
    const hashes = [sdist, ...wheels, ...files, ...(apart.get(name) ?? [])].flatMap(({ hash }) => hash ?? []);
    const index = source?.type === 'legacy' ? source.url : source?.registry;
    const address = typeof index === 'string' ? index : undefined;
    return { ...locked(name, version, hashes, address), outsideRegistries: source !== undefined && !address };
  });
}

/** The indexes that a requirements file or a `pip.conf` names. */
export const indexesIn = (text: string): string[] =>
  [...text.matchAll(/^[ \t]*(?:-i|(?:--)?(?:extra-)?index[-_]url|--find-links|-f)[ \t=:]+["']?([^\s"']+)/gm)].map(
    ([, address = '']) => address,
  );

export function readRequirements(text: string): Locked[] {
  return text
    .replace(/\\\r?\n/g, ' ')
    .split('\n')
    .flatMap((line) => {
      const [, name, version] = /^\s*([\w.-]+) *(?:\[[^\]]*\])? *===? *([^\s;#,]+)/.exec(line) ?? [];
      const hashes = [...line.matchAll(/--hash[= ](\w+:\w+)/g)].map(([, hash = '']) => hash);
      return name && version ? locked(name, version, hashes) : [];
    });
}
