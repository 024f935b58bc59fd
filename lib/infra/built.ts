import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { DeploymentError } from '../pipeline/settings.ts';

/** A folder of dist/. The path holds from lib/infra/ and from a bundle in dist/cdk/ alike. */
export function built(folder: string): string {
  const path = fileURLToPath(new URL(`../../dist/${folder}`, import.meta.url));
  if (existsSync(path)) return path;
  throw new DeploymentError(`${path} is missing. Run "npm run build".`);
}
