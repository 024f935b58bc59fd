import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import type { AssayProps } from '../infra/props.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CACHE = join(ROOT, 'node_modules/.cache/assay-local');

/** Of all that the template depends on. The bundles are left out, since the assembly only points at them. */
async function digestOf(props: AssayProps): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [join(ROOT, 'lib/infra/stack.ts')],
    bundle: true,
    packages: 'external',
    format: 'esm',
    write: false,
  });
  const files = await Promise.all(['cdk.json', 'package-lock.json'].map((name) => readFile(join(ROOT, name), 'utf8')));
  const inputs = [ROOT, props, files, outputFiles.map(({ text }) => text)];
  return createHash('sha256').update(JSON.stringify(inputs)).digest('hex').slice(0, 16);
}

/** The folder of the stack's cloud assembly, which is synthesized only if the stack or its props have changed. */
export async function assemblyFor(props: AssayProps): Promise<string> {
  const folder = join(CACHE, `assembly-${await digestOf(props)}`);
  if (existsSync(folder)) return folder;

  const [{ App }, { AssayStack }] = await Promise.all([import('aws-cdk-lib'), import('../infra/stack.ts')]);
  const { context } = JSON.parse(await readFile(join(ROOT, 'cdk.json'), 'utf8'));
  await mkdir(CACHE, { recursive: true });
  const outdir = await mkdtemp(join(CACHE, 'draft-'));
  try {
    const app = new App({
      outdir,
      context: { ...context, 'aws:cdk:disable-asset-staging': true },
      // It would double the time, and `cdk synth` runs it.
      builtinCloudFormationValidation: false,
      stackTraces: false,
      treeMetadata: false,
    });
    new AssayStack(app, 'Assay', props);
    app.synth();
    // Another process may have got there first, with the same result.
    await rename(outdir, folder).catch((error: unknown) => {
      if (!existsSync(folder)) throw error;
    });
  } finally {
    await rm(outdir, { recursive: true, force: true });
  }
  return folder;
}
