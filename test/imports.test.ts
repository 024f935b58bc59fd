import { globSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const sources = globSync('{bin,lambdas,lib,state-machines,task-image}/**/*.ts').map((path) =>
  path.replaceAll('\\', '/'),
);

/** Every import of the source, those of types included, as `[file, file or package]`. */
const imports = sources.flatMap((file) =>
  [...readFileSync(file, 'utf8').matchAll(/(?:^(?:import|export|\}).* from |^import |\bimport\()'([^']+)'/gm)].map(
    ([, name]) => [file, name.startsWith('.') ? posix.join(posix.dirname(file), name) : name],
  ),
);

/** Lowest first. A folder imports only from itself and from the rows above its own. */
const LAYERS = [
  ['findings', 'errors', 'secrets', 'aws', 'network'],
  ['repo', 'budget'],
  ['model'],
  ['config'],
  ['report', 'sandbox', 'dependencies'],
  ['review'],
  ['ask', 'debt', 'eval', 'tickets', 'github'],
  ['fix', 'triage'],
  ['pull'],
  ['store', 'setup'],
  ['pipeline', 'action'],
  ['cli', 'state-machines'],
  ['infra'],
  ['local'],
  ['bin', 'lambdas', 'task-image'],
];
const folderOf = (path) => path.split('/')[path.startsWith('lib/') ? 1 : 0];
const layerOf = (path) => LAYERS.findIndex((folders) => folders.includes(folderOf(path)));
const own = imports.filter(([, name]) => sources.includes(name));

test('the imports are found, and every folder has a layer', () => {
  expect(imports).toContainEqual(['lib/findings/standing.ts', 'lib/findings/report.ts']);
  expect(imports).toContainEqual(['lib/findings/report.ts', 'zod']);
  expect(sources.filter((path) => layerOf(path) < 0)).toEqual([]);
});

test('no import runs upward or sideways', () => {
  expect(own.filter(([from, to]) => folderOf(from) !== folderOf(to) && layerOf(to) >= layerOf(from))).toEqual([]);
});

test('no imports run in a circle', () => {
  const targets = Map.groupBy(own, ([from]) => from);
  const done = new Set();
  const circles = [];
  const visit = (file, trail) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(' > '));
    if (trail.includes(file) || done.has(file)) return;
    for (const [, to] of targets.get(file) ?? []) visit(to, [...trail, file]);
    done.add(file);
  };
  for (const file of sources) visit(file, []);
  expect(circles).toEqual([]);
});

test("only lib/network calls Node's fetch, which ignores the environment's proxy", () => {
  const shipped = sources.filter((path) => !/^lib\/(network|local)\//.test(path));
  expect(shipped.filter((path) => /(?<![.\w])fetch\(/.test(readFileSync(path, 'utf8')))).toEqual([]);
});

test("nothing takes zod's `z` or `core` as a value, which would keep all its locales in the bundle", () => {
  const whole = /^import (?!type|\* as).* from 'zod'|\bz\.core\.\w/m;
  expect(sources.filter((path) => whole.test(readFileSync(path, 'utf8')))).toEqual([]);
});

const CONSTRUCTS = /^(lib\/infra\/|state-machines\/|lib\/aws\/logs\.ts|aws-cdk-lib)/;
const LOCAL = /^(lib\/local\/|bin\/start\.ts)/;
const allBut = (...patterns) => ({ test: (name) => !patterns.some((pattern) => pattern.test(name)) });

test.each([
  ['nothing that ships imports the stand-ins', allBut(LOCAL), LOCAL],
  ['the source imports no test', /./, /^test\//],
  ['running code imports no construct', allBut(/^bin\//, LOCAL, CONSTRUCTS), CONSTRUCTS],
  [
    'the engine knows neither AWS nor GitHub',
    /^lib\/(findings|review|repo|budget|config|report)\//,
    /^(@aws-|@octokit|lib\/aws\/)/,
  ],
])('%s', (_, from, to) => {
  expect(imports.filter(([file, name]) => from.test(file) && to.test(name))).toEqual([]);
});
