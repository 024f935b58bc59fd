// Finds the packages from which the GitHub Action builds its one command. Plain JavaScript, for any Node from 20.
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { posix } from 'node:path';
import { targets } from './targets.mjs';

const IMPORT = /(?:^(?:import|export) (?!type\b)[^;'"=]*? from |^import |(?<!typeof )\b(import)\()'([^']+)'/gm;
/** Loaded on demand, and never by the Action: the other commands, and the report as a page. */
const UNUSED = /^lib\/cli\/commands\.ts > (?!.*action)|^lib\/cli\/review\/render-report\.ts > .*html/;
/** The first is loaded only by a Node older than 18, and the second only on macOS. */
const ELSEWHERE = ['web-streams-polyfill', ...(process.platform === 'darwin' ? [] : ['@anthropic-ai/sandbox-runtime'])];
/** Some packages depend on these for their type declarations alone. */
const TYPES = /^(@types\/|@octokit\/(openapi-)?types$|@babel\/types$|json-schema-to-ts$)/;

const packageOf = (/** @type {string} */ name) => /^(?:@[^/]+\/)?[^/]+/.exec(name)?.[0] ?? name;

/** Follows the imports of `assay action`. Returns the packages that it needs, and the modules that it never loads. */
export function actionImports() {
  const copied = Object.values(targets().find(({ name }) => name === 'cli')?.copies ?? {});
  const packages = new Set(copied.flatMap((path) => path.split('node_modules/').slice(1, 2).map(packageOf)));
  const files = new Set(['bin/assay.ts']);
  const others = [];
  for (const file of files) {
    for (const [, lazy, name = ''] of readFileSync(file, 'utf8').matchAll(IMPORT)) {
      const path = posix.join(posix.dirname(file), name);
      if (isBuiltin(name) || ELSEWHERE.includes(packageOf(name))) continue;
      if (!name.startsWith('.')) packages.add(packageOf(name));
      else if (lazy && UNUSED.test(`${file} > ${path}`)) others.push(path);
      else files.add(path);
    }
  }
  const unused = others.filter((path) => !files.has(path)).map((path) => `./${path}`);
  return { packages: [...packages, 'esbuild'].sort(), leftOut: [...unused, ...ELSEWHERE] };
}

/** @typedef {Record<string, string>} Ranges */
/** @typedef {{ name?: string, version: string, dependencies?: Ranges, optionalDependencies?: Ranges }} Locked */

/**
 * The part of the project's lockfile that holds these packages and all that they need.
 * @param {string[]} names @param {Record<string, Locked>} locked @param {string} registry
 */
export function lockedPackages(names, locked, registry) {
  /** @type {Record<string, Locked>} */
  const packages = {};

  /** Looks in each node_modules from `from` upward, as Node does. @param {string} name @param {string} from */
  function add(name, from) {
    const path = `${from && `${from}/`}node_modules/${name}`;
    const entry = locked[path];
    if (!entry && !from) throw new Error(`package-lock.json lacks ${name}. Run "npm install" and commit it.`);
    if (!entry) return add(name, from.slice(0, Math.max(0, from.lastIndexOf('/node_modules/'))));
    if (packages[path]) return;
    const real = entry.name ?? name;
    // Without its address, npm would first fetch the list of all the package's versions, which takes most of the time.
    const resolved = `${registry.replace(/\/$/, '')}/${real}/-/${real.replace(/.*\//, '')}-${entry.version}.tgz`;
    const used = Object.entries(entry.dependencies ?? {}).filter(([id]) => !TYPES.test(id) && !ELSEWHERE.includes(id));
    const dependencies = Object.fromEntries(used);
    const kept = Object.entries(entry).filter(([field]) => !/^(dev|peer)/.test(field));
    packages[path] = Object.assign(Object.fromEntries(kept), { version: entry.version, resolved, dependencies });
    for (const next of Object.keys({ ...dependencies, ...entry.optionalDependencies })) add(next, path);
  }
  for (const name of names) add(name, '');
  return packages;
}
