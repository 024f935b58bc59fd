import { globSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const sources = globSync('{bin,lambdas,lib,state-machines,task-image}/**/*.ts').map((path) =>
  path.replaceAll('\\', '/'),
);

/** Every import of the source, those of types included, as `[file, file or package]`. */
const imports = sources.flatMap((file) =>
  [...readFileSync(file, 'utf8').matchAll(/(?:^(?:import|export|\}).* from |\bimport\()'([^']+)'/gm)].map(
    ([, name]) => [file, name.startsWith('.') ? posix.join(posix.dirname(file), name) : name],
  ),
);

const ENTRY = /^(bin|lambdas|task-image)\//;
const INFRA = /^(lib\/infra|state-machines)\//;
const LOCAL = /^(lib\/local\/|bin\/start\.ts)/;
const AWS = /^(@aws-|aws-cdk-lib|lib\/store\/)/;
const anyOf = (...patterns) => ({ test: (name) => patterns.some((pattern) => pattern.test(name)) });
const allBut = (...patterns) => ({ test: (name) => !anyOf(...patterns).test(name) });

test('the imports are found', () => {
  expect(imports).toContainEqual(['lib/review/review.ts', 'lib/review/assemble.ts']);
  expect(imports).toContainEqual(['lib/cli/model.ts', 'zod']);
});

test.each([
  ['only entry points import entry points', allBut(ENTRY), ENTRY],
  ['nothing that ships imports the stand-ins', allBut(LOCAL), LOCAL],
  ['the source imports no test', /./, /^test\//],
  ['only entry points import the commands', allBut(ENTRY, LOCAL, /^lib\/cli\//), /^lib\/cli\//],
  ['nothing below the pipeline imports it', allBut(ENTRY, LOCAL, INFRA, /^lib\/(cli|pipeline)\//), /^lib\/pipeline\//],
  ['running code imports no construct', allBut(/^bin\//, LOCAL, INFRA), anyOf(INFRA, /^aws-cdk-lib/)],
  [
    'the engine knows neither AWS nor GitHub',
    /^lib\/(review|repo|model|budget|config|report)\//,
    anyOf(AWS, /^(@octokit|lib\/github)\//),
  ],
])('%s', (_, from, to) => {
  expect(imports.filter(([file, name]) => from.test(file) && to.test(name))).toEqual([]);
});
