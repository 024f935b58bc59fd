// Bundles the command, the Lambda functions and the task image into dist/. Plain JavaScript, for any Node from 20.
// `node bin/build.mjs cli` builds only the targets whose name starts with "cli". Further arguments are modules to leave out.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { billOfMaterials, distinct, noticesOf, partsIn } from './notices.mjs';
import { filesIn, targets } from './targets.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** @typedef {import('./targets.mjs').Target} Target */

const [PREFIX = '', ...LEFT_OUT] = process.argv.slice(2);
const STAMPS = 'node_modules/.cache/assay-build';
// Bundled CommonJS packages call `require`, which an ES module lacks.
const REQUIRE =
  "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);";

/** Another process may be running the old file, or building too. @param {string} path @param {Uint8Array} bytes */
function replace(path, bytes) {
  if (existsSync(path) && readFileSync(path).equals(bytes)) return;
  const draft = `dist/.${process.pid}.draft`;
  for (const folder of ['dist', dirname(path)]) mkdirSync(folder, { recursive: true });
  writeFileSync(draft, bytes, { mode: Buffer.from(bytes.subarray(0, 2)).toString() === '#!' ? 0o755 : 0o644 });
  renameSync(draft, path);
}

/** @param {Target} target @param {string[]} paths */
function fingerprint(target, paths) {
  const times = paths.map((path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs);
  return createHash('sha256')
    .update(JSON.stringify([target, times]))
    .digest('hex');
}

/** Returns what it holds of others. @param {Target} target @returns {Promise<import('./notices.mjs').Part[]>} */
async function build(target) {
  const stamp = join(STAMPS, `${target.name}.json`);
  const last = existsSync(stamp) && JSON.parse(readFileSync(stamp, 'utf8'));
  if (last && last.fingerprint === fingerprint(target, last.paths)) return last.parts;

  const startedAt = Date.now();
  const outdir = resolve('dist', target.name);
  const { outputFiles, metafile } = await (await import('esbuild')).build({
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node24',
    // The ES builds of the AWS SDK shake down to a fraction of their size.
    mainFields: ['module', 'main'],
    minify: true,
    // An error's name decides what the state machine retries.
    keepNames: true,
    banner: { js: REQUIRE },
    outExtension: { '.js': '.mjs' },
    logLevel: 'error',
    external: LEFT_OUT,
    ...target.options,
    outdir,
    metafile: true,
    write: false,
  });
  const outputs = new Map(outputFiles.map(({ path, contents }) => [path, contents]));
  for (const [place, source] of Object.entries(target.copies)) outputs.set(join(outdir, place), readFileSync(source));
  const bundled = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.entries(inputs));
  const kept = bundled.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([path]) => path);
  const parts = partsIn([...kept, ...Object.values(target.copies)]);
  outputs.set(join(outdir, target.app ?? '', 'THIRD-PARTY-NOTICES.txt'), Buffer.from(noticesOf(parts)));
  for (const [path, bytes] of outputs) replace(path, bytes);
  for (const path of filesIn(outdir)) if (!outputs.has(path)) rmSync(path, { force: true });

  const own = Object.keys(metafile.inputs).filter((path) => !path.includes('node_modules/'));
  const sources = [
    'bin/build.mjs',
    'bin/notices.mjs',
    'bin/notices.json',
    'package-lock.json',
    ...own,
    ...Object.values(target.copies),
  ];
  // A source that was saved during the build may not be in it.
  if (sources.some((path) => (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) > startedAt)) return parts;
  const paths = [...sources, ...[...outputs.keys()].map((path) => relative('.', path))];
  replace(stamp, Buffer.from(JSON.stringify({ paths, parts, fingerprint: fingerprint(target, paths) })));
  return parts;
}

const wanted = targets().filter(({ name }) => name.startsWith(PREFIX));
const parts = await Promise.all(
  wanted.map((target) =>
    build(target).catch((error) => {
      // esbuild has printed its own errors.
      console.error(`Could not build dist/${target.name}.${error.errors ? '' : ` ${error.message}`}`);
      process.exitCode = 1;
      return [];
    }),
  ),
);
if (!PREFIX && !process.exitCode) {
  const files = billOfMaterials(JSON.parse(readFileSync('package.json', 'utf8')), distinct(parts.flat()));
  for (const [name, json] of Object.entries(files))
    replace(`dist/sbom/${name}`, Buffer.from(JSON.stringify(json, null, 2)));
}
