import { globSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { actionImports, lockedPackages } from '../../bin/action-packages.mjs';
import { billOfMaterials, partsIn } from '../../bin/notices.mjs';
import { scratchFolder } from '../support/repository.ts';

const json = (path) => JSON.parse(readFileSync(path, 'utf8'));

test('every bundle has notices, and the bill of materials lists the same parts', () => {
  const folders = new Set(globSync('dist/{cli,cdk,cdk-cjs,lambdas/*,*-image/app}/*.{mjs,cjs}').map(dirname));
  const notices = [...folders].map((folder) => readFileSync(join(folder, 'THIRD-PARTY-NOTICES.txt'), 'utf8')).join('');
  const { components } = json('dist/sbom/bom.cdx.json');
  expect(components.map(({ name }) => name)).toEqual(expect.arrayContaining(['zod', '@middy/core', 'tree-sitter-go']));
  expect(components.map(({ name }) => name)).not.toContain('vitest');
  for (const { name, version } of components) expect(notices).toContain(`\n${name}${version ? `@${version}` : ''} (`);
});

test('a bundled package or grammar without a notice is refused', () => {
  const folder = join(scratchFolder(), 'node_modules/bare');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "name": "bare", "version": "1.0.0", "license": "MIT" }');
  expect(() => partsIn([join(folder, 'index.js')])).toThrow('bare (MIT) is bundled, but has no licence notice');
  expect(() => partsIn(['tree-sitter-new.wasm'])).toThrow('tree-sitter-new (MIT) is bundled');
  writeFileSync(join(folder, 'LICENCE.md'), 'The terms\n');
  expect(partsIn([join(folder, 'index.js')])).toMatchObject([{ name: 'bare', notice: 'The terms' }]);
});

test('the lockfile for the audit keeps both versions of a package', () => {
  const parts = ['1.0.0', '2.0.0'].map((version) => ({ name: 'twice', version, licence: 'MIT' }));
  const { packages } = billOfMaterials({ name: 'product', version: '1.0.0' }, parts)['package-lock.json'];
  expect(Object.values(packages).slice(1)).toMatchObject(parts.map(({ name, version }) => ({ name, version })));
});

test('the construct loads as CommonJS, with the exports of the module', async () => {
  const required = createRequire(import.meta.url)('assay-review/cdk');
  expect(Object.keys(required).sort()).toEqual(Object.keys(await import('../../lib/infra/index.ts')).sort());
});

test("the webhook's bundle is under 1 MB", () => {
  expect(statSync('dist/lambdas/webhook/index.mjs').size).toBeLessThan(1e6);
});

test("the Action installs each provider's client, though they are loaded on demand", () => {
  const clients = ['@anthropic-ai/bedrock-sdk', '@anthropic-ai/vertex-sdk', 'google-auth-library', 'undici'];
  expect(actionImports().packages).toEqual(expect.arrayContaining(clients));
});

test('the Action installs under 100 MB, each package with its locked digest', () => {
  const packages = lockedPackages(actionImports().packages, json('package-lock.json').packages, 'http://localhost/');
  expect(packages['node_modules/@anthropic-ai/sdk'].resolved).toMatch(
    /^http:\/\/localhost\/@anthropic-ai\/sdk\/-\/sdk-/,
  );
  expect(Object.values(packages).filter(({ integrity }) => !integrity)).toEqual([]);
  // esbuild's install script, which the Action does not run, makes a second copy of its program.
  const copy = join('node_modules/esbuild/bin/esbuild');
  const sizes = Object.keys(packages).flatMap((cwd) =>
    globSync('**', { cwd, exclude: ['node_modules/**'] })
      .map((path) => join(cwd, path))
      .map((path) => (path !== copy && statSync(path).isFile() ? statSync(path).size : 0)),
  );
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(100e6);
});
