import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { isWellFormed } from '../../lib/dependencies/locked.ts';
import { readGoModules } from '../../lib/dependencies/lockfiles/go.ts';
import { readPackageLock, readPnpmLock, readYarnLock } from '../../lib/dependencies/lockfiles/npm.ts';
import { readTomlLock } from '../../lib/dependencies/lockfiles/python.ts';
import { machineRegistries } from '../../lib/dependencies/registries.ts';
import { unpack } from '../../lib/dependencies/unpack.ts';
import { scratchFolder } from '../support/repository.ts';
import { tarOf, zipOf } from './support.ts';

const RESOLUTION = '{ resolution: { integrity: sha512-qw== } }';

test.each([
  ['npm 1', readPackageLock, '{"dependencies":{"x":{"version":"npm:@a/b@1.10.0","integrity":"sha512-qw=="}}}'],
  ['pnpm 5', readPnpmLock, `packages:\n  /@a/b/1.10.0_react@18.0.0: ${RESOLUTION}\n`],
  ['pnpm 6', readPnpmLock, `packages:\n  /@a/b@1.10.0(react@18.0.0): ${RESOLUTION}\n`],
  ['pnpm 9', readPnpmLock, `packages:\n  '@a/b@1.10.0': ${RESOLUTION}\n`],
  ['Yarn 1', readYarnLock, '# v1\r\n\r\n"@a/b@^1", "@a/b@^1.2":\r\n  version "1.10.0"\r\n  integrity sha512-qw==\r\n'],
])('a lockfile of %s gives the name, the version and the hash', (_, read, text) => {
  expect(read(text)).toMatchObject([{ name: '@a/b', version: '1.10.0', hashes: ['sha512:ab'] }]);
});

test.each([
  ['uv', 'source = { registry = "https://index.example" }\nwheels = [{ hash = "sha256:ab" }]'],
  ['Poetry', 'files = [{ hash = "sha256:ab" }]\n[package.source]\ntype = "legacy"\nurl = "https://index.example"'],
])('a lockfile of %s also gives the index', (_, rest) => {
  expect(readTomlLock(`[[package]]\nname = "A_b"\nversion = "1.0"\n${rest}\n`)).toMatchObject([
    { name: 'a-b', version: '1.0', hashes: ['sha256:ab'], source: 'https://index.example' },
  ]);
});

test('a replaced Go module is its replacement', () => {
  const mod = 'require a.io/a v1.0.0\nrequire a.io/b v1.0.0\nreplace (\n a.io/a => b.io/a v2.0.0\n a.io/b => ../b\n)';
  expect(readGoModules(mod, 'b.io/a v2.0.0 h1:qw==\nb.io/a v2.0.0/go.mod h1:AA==\n')).toMatchObject([
    { alias: 'a.io/a', name: 'b.io/a', version: 'v2.0.0', hashes: ['h1:ab'] },
    { alias: 'a.io/b', outsideRegistries: true },
  ]);
});

test('no name or version that is let in leads out of its registry', () => {
  const text = fc.string({ unit: fc.constantFrom('a', 'a', 'a', '/', '..', '@', ':', '%2e', '\\', '?'), maxLength: 5 });
  const property = fc.property(fc.constantFrom('npm', 'pypi', 'go'), text, text, (ecosystem, name, version) => {
    if (!isWellFormed({ ecosystem, name, alias: name, version })) return;
    expect(new URL(`${name}/${version}`, 'http://localhost/r/').pathname).toBe(`/r/${name}/${version}`);
  });
  fc.assert(property, { numRuns: 2000 });
});

test('an archive that is too large, packed twice or cut short is refused', async () => {
  const megabyte = gzipSync(Buffer.alloc(1024 * 1024));
  await expect(unpack(Buffer.concat(Array(200).fill(megabyte)))).rejects.toThrow('more than 192 MiB');
  const [tar, zip] = [tarOf({ a: 'a' }), zipOf({ a: 'a' })];
  for (const archive of [gzipSync(tar), tar.subarray(0, 30), zip.subarray(0, 40), Buffer.alloc(0)])
    await expect(unpack(archive)).rejects.toThrow('damaged');
});

test("the machine's registries are those that its settings name, and no others", () => {
  const HOME = scratchFolder();
  const env = { HOME, PIP_CONFIG_FILE: '/dev/null', GOPROXY: 'direct' };
  expect(machineRegistries(env)).toMatchObject({ npm: undefined, pypi: undefined, go: undefined });

  const npmrc = `registry=http://localhost/\r\n@a:registry = "http://localhost/a"\n//localhost/a/:_authToken=$\{KEY}\n`;
  writeFileSync(join(HOME, '.npmrc'), npmrc);
  writeFileSync(join(HOME, 'pip.conf'), '[global]\nindex-url = http://localhost/simple\n');
  const more = { KEY: 'dummy', PIP_CONFIG_FILE: join(HOME, 'pip.conf'), GOPROXY: 'http://localhost/go,direct' };
  expect(machineRegistries({ ...env, ...more })).toMatchObject({
    npm: 'http://localhost/',
    npmScopes: { '@a': 'http://localhost/a' },
    pypi: 'http://localhost/simple',
    go: 'http://localhost/go',
    logins: { '//localhost/a/': 'Bearer dummy' },
  });
});
