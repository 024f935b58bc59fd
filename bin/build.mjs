// Bundles the command, the Lambda functions and the task image into dist/. Plain JavaScript, for any Node from 20.
// `node bin/build.mjs cli` builds only the targets whose name starts with "cli".
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/**
 * @typedef {object} Target
 * @property {string} name Its folder in dist/.
 * @property {import('esbuild').BuildOptions} options
 * @property {Record<string, string>} copies Sources, by their place in that folder.
 */

const STAMPS = 'node_modules/.cache/assay-build';
// Bundled CommonJS packages call `require`, which an ES module lacks.
const REQUIRE =
  "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);";

/** @param {string} folder */
const filesIn = (folder) =>
  existsSync(folder)
    ? readdirSync(folder, { recursive: true, encoding: 'utf8' })
        .map((path) => join(folder, path))
        .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile())
    : [];

/** @param {string} folder */
const entriesIn = (folder) => filesIn(folder).filter((path) => dirname(path) === folder && path.endsWith('.ts'));

/** What the engine reads from beside its bundle. @param {string} folder */
function engineFiles(folder) {
  const prompts = filesIn('lib').filter((path) => basename(dirname(path)) === 'prompts' && path.endsWith('.md'));
  /** @type {string[]} */
  const grammars = JSON.parse(readFileSync('lib/repo/syntax/grammars.json', 'utf8'));
  return Object.fromEntries([
    ...prompts.map((path) => [join(folder, 'prompts', basename(path)), path]),
    ...grammars.map((name) => [join(folder, 'grammars', name), `node_modules/@vscode/tree-sitter-wasm/wasm/${name}`]),
    [join(folder, 'grammars/ruff_wasm_bg.wasm'), 'node_modules/@astral-sh/ruff-wasm-web/ruff_wasm_bg.wasm'],
  ]);
}

/** @returns {Target[]} */
function targets() {
  const lambdas = entriesIn('lambdas').map((entry) => ({
    name: `lambdas/${basename(entry, '.ts')}`,
    options: { entryPoints: [{ in: entry, out: 'index' }] },
    copies: {},
  }));
  const cli = {
    name: 'cli',
    options: { entryPoints: ['bin/assay.ts'].filter(existsSync), splitting: true, target: 'node20' },
    copies: engineFiles('.'),
  };
  const image = {
    name: 'task-image',
    options: { entryPoints: entriesIn('task-image'), entryNames: 'app/[name]' },
    copies: { Dockerfile: 'task-image/Dockerfile', ...engineFiles('app') },
  };
  const sandbox = {
    name: 'sandbox-image',
    options: { entryPoints: ['task-image/sandbox/main.ts'], entryNames: 'app/[name]' },
    copies: { Dockerfile: 'task-image/sandbox/Dockerfile' },
  };
  const cdk = {
    name: 'cdk',
    options: { entryPoints: ['lib/infra/index.ts'], external: ['aws-cdk-lib', 'constructs'], target: 'node20' },
    copies: {},
  };
  return [cli, cdk, image, sandbox, ...lambdas].filter(({ options }) => options.entryPoints.length > 0);
}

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

/** @param {Target} target */
async function build(target) {
  const stamp = join(STAMPS, `${target.name}.json`);
  const last = existsSync(stamp) && JSON.parse(readFileSync(stamp, 'utf8'));
  if (last && last.fingerprint === fingerprint(target, last.paths)) return;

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
    ...target.options,
    outdir,
    metafile: true,
    write: false,
  });
  const outputs = new Map(outputFiles.map(({ path, contents }) => [path, contents]));
  for (const [place, source] of Object.entries(target.copies)) outputs.set(join(outdir, place), readFileSync(source));
  for (const [path, bytes] of outputs) replace(path, bytes);
  for (const path of filesIn(outdir)) if (!outputs.has(path)) rmSync(path, { force: true });

  const own = Object.keys(metafile.inputs).filter((path) => !path.includes('node_modules/'));
  const sources = ['bin/build.mjs', 'package-lock.json', ...own, ...Object.values(target.copies)];
  // A source that was saved during the build may not be in it.
  if (sources.some((path) => (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) > startedAt)) return;
  const paths = [...sources, ...[...outputs.keys()].map((path) => relative('.', path))];
  replace(stamp, Buffer.from(JSON.stringify({ paths, fingerprint: fingerprint(target, paths) })));
}

const wanted = targets().filter(({ name }) => name.startsWith(process.argv[2] ?? ''));
await Promise.all(
  wanted.map((target) =>
    build(target).catch((error) => {
      // esbuild has printed its own errors.
      console.error(`Could not build dist/${target.name}.${error.errors ? '' : ` ${error.message}`}`);
      process.exitCode = 1;
    }),
  ),
);
