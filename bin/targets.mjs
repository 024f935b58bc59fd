// What goes into each folder of dist/. Paths are relative to the project's root. Plain JavaScript, for any Node from 20.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

/**
 * @typedef {object} Target
 * @property {string} name Its folder in dist/.
 * @property {import('esbuild').BuildOptions} options
 * @property {Record<string, string>} copies Sources, by their place in that folder.
 * @property {string} [app] The part of that folder that is shipped, if not all of it.
 */

/** @param {string} folder */
export const filesIn = (folder) =>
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
export function targets() {
  const lambdas = entriesIn('lambdas').map((entry) => ({
    name: `lambdas/${basename(entry, '.ts')}`,
    options: { entryPoints: [{ in: entry, out: 'index' }] },
    copies: {},
  }));
  const cli = {
    name: 'cli',
    options: { entryPoints: ['bin/assay.ts'], splitting: true, target: 'node20' },
    copies: engineFiles('.'),
  };
  const image = {
    name: 'task-image',
    app: 'app',
    options: { entryPoints: entriesIn('task-image'), entryNames: 'app/[name]' },
    copies: { Dockerfile: 'task-image/Dockerfile', ...engineFiles('app') },
  };
  const sandbox = {
    name: 'sandbox-image',
    app: 'app',
    options: { entryPoints: ['task-image/sandbox/main.ts'], entryNames: 'app/[name]' },
    copies: { Dockerfile: 'task-image/sandbox/Dockerfile' },
  };
  const cdk = {
    name: 'cdk',
    options: { entryPoints: ['lib/infra/index.ts'], external: ['aws-cdk-lib', 'constructs'], target: 'node20' },
    copies: {},
  };
  /** @type {Target} */
  const cdkForRequire = {
    ...cdk,
    name: 'cdk-cjs',
    options: {
      ...cdk.options,
      format: 'cjs',
      outExtension: { '.js': '.cjs' },
      define: { 'import.meta.url': '__fileUrl' },
      banner: { js: "'use strict';const __fileUrl=require('node:url').pathToFileURL(__filename).href;" },
    },
  };
  return [cli, cdk, cdkForRequire, image, sandbox, ...lambdas];
}
