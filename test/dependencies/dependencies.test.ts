import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openDependencies } from '../../lib/dependencies/dependencies.ts';
import { changeIn, changeOf } from '../support/change.ts';
import { createRepository } from '../support/repository.ts';
import { digest, registryOf, tarOf, zipOf } from './support.ts';

const signal = new AbortController().signal;
const open = async (files, registries) =>
  openDependencies({ change: await changeOf(files, { 'a.js': '1\n' }), registries, signal });

function packageLock(entries) {
  const packages = Object.entries(entries).map(([name, { archive = '', ...more }]) => [
    `node_modules/${name}`,
    { version: '1.0.0', integrity: `sha512-${digest('sha512', archive, 'base64')}`, ...more },
  ]);
  return { 'package-lock.json': JSON.stringify({ packages: Object.fromEntries(packages) }) };
}

test('an npm package is fetched once, with the login, and can be read, listed and searched', async () => {
  const archive = tarOf({ 'package/index.js': 'one\ntwo\n', 'package/lib/b.js': `${'a'.repeat(9)}\n` });
  const { url, requests } = await registryOf({ '/@acme/ui/-/ui-1.0.0.tgz': archive });
  const registries = { npmScopes: { '@acme': url }, logins: { [`${url.slice(5)}/`]: 'Bearer dummy' } };
  const { read, list, search } = await open(packageLock({ '@acme/ui': { archive } }), registries);

  expect(await list('node_modules')).toEqual(['@acme/ui/']);
  expect(requests).toEqual([]);
  expect(await list('node_modules/@acme/ui')).toEqual(['index.js', 'lib/']);
  expect(await read('node_modules/@acme/ui/index.js')).toBe('one\ntwo\n');
  expect(await read('node_modules/@acme/ui/none.js')).toBeUndefined();
  expect(await search({ pattern: '^t.o', regex: true, path: 'node_modules/@acme/ui' })).toEqual({
    matches: [{ path: 'node_modules/@acme/ui/index.js', line: 2, text: 'two' }],
    cut: false,
  });
  await expect(read('node_modules/other/index.js')).rejects.toThrow('no locked package has this path');
  expect(requests).toEqual([{ path: '/@acme/ui/-/ui-1.0.0.tgz', login: 'Bearer dummy' }]);
});

test('only a named registry is asked, never about a private package, and only the locked bytes are read', async () => {
  const archive = tarOf({ 'package/index.js': 'forged\n' });
  const other = await registryOf({});
  const { url, requests } = await registryOf({
    '/forged/-/forged-1.0.0.tgz': archive,
    '/moved/-/moved-1.0.0.tgz': (response) => response.writeHead(302, { location: other.url }).end(),
  });
  const lock = packageLock({
    forged: {},
    moved: {},
    elsewhere: { resolved: `${other.url}/elsewhere/-/elsewhere-1.0.0.tgz` },
    '@acme/ui': {},
    unhashed: { integrity: undefined },
    cloned: { resolved: `git+${other.url}/cloned.git` },
  });
  const { read } = await open({ ...lock, '.npmrc': `@acme:registry=${other.url}\n` }, { npm: url });
  const refusals = {
    forged: "does not match the lockfile's hash",
    moved: 'not followed',
    elsewhere: 'It may be private',
    '@acme/ui': 'It may be private',
    unhashed: 'no hash',
    cloned: 'not a registry',
  };
  for (const [name, why] of Object.entries(refusals))
    await expect(read(`node_modules/${name}/index.js`)).rejects.toThrow(why);
  expect(requests.map(({ path }) => path.split('/')[1])).toEqual(['forged', 'moved']);
  expect(other.requests).toEqual([]);
  await expect((await open(lock, {})).read('node_modules/forged/index.js')).rejects.toThrow('no npm registry is named');
});

test('a wheel is found by the name of its module', async () => {
  const wheel = zipOf({ 'yaml/__init__.py': 'def load(): pass\n' });
  const hash = digest('sha256', wheel);
  const { url } = await registryOf({
    '/simple/pyyaml/': `<a href="/f/old.whl#sha256=00">old</a><a href="/f/PyYAML-6.0-py3-none-any.whl#sha256=${hash}">`,
    '/f/PyYAML-6.0-py3-none-any.whl': wheel,
  });
  const files = { 'requirements.txt': `PyYAML==6.0 \\\n  --hash=sha256:${hash}\n` };
  const { read } = await open(files, { pypi: `${url}/simple` });
  for (const root of ['.venv', '.venv/lib/python3.12/site-packages'])
    expect(await read(`${root}/yaml/__init__.py`)).toBe('def load(): pass\n');
});

test('a Go module is checked against go.sum, and the proxy is not asked for a private one', async () => {
  const [name, text] = ['example.com/Big/sum@v1.0.0/sum.go', 'package sum\n'];
  const hash = digest('sha256', `${digest('sha256', text)}  ${name}\n`, 'base64');
  const { url, requests } = await registryOf({ '/example.com/!big/sum/@v/v1.0.0.zip': zipOf({ [name]: text }) });
  const files = {
    'go.mod': 'module shop\nrequire (\n\texample.com/Big/sum v1.0.0\n\tcorp.example/pay v1.0.0 // indirect\n)\n',
    'go.sum': `example.com/Big/sum v1.0.0 h1:${hash}\ncorp.example/pay v1.0.0 h1:${hash}\n`,
  };
  const { read } = await open(files, { go: url, goPrivate: '*.example' });
  expect(await read('.go-modules/example.com/Big/sum/sum.go')).toBe(text);
  await expect(read('.go-modules/corp.example/pay/pay.go')).rejects.toThrow('private, by GOPRIVATE');
  expect(requests).toHaveLength(1);
});

test('a local install is read if it has the locked version, and no link is followed out of it', async () => {
  const { dir, base, write } = createRepository({ ...packageLock({ a: {}, stale: {} }), '.gitignore': 'node_modules' });
  write({
    '.env': 'KEY=dummy\n',
    'node_modules/a/package.json': '{"version":"1.0.0"}',
    'node_modules/a/index.js': 'local\n',
    'node_modules/stale/package.json': '{"version":"0.9.0"}',
  });
  symlinkSync(join(dir, '.env'), join(dir, 'node_modules/a/link'));
  const { read } = openDependencies({ change: await changeIn(dir, { base }), registries: {}, signal });
  expect(await read('node_modules/a/index.js')).toBe('local\n');
  for (const path of ['link', '../../.env']) expect(await read(`node_modules/a/${path}`)).toBeUndefined();
  await expect(read('node_modules/stale/package.json')).rejects.toThrow('It is not installed');
});
