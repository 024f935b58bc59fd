import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { planInstalls } from '../../lib/sandbox/install/installers.ts';
import { registrySettings } from '../../lib/sandbox/install/registries.ts';
import { applyEdit } from '../../lib/sandbox/trees.ts';
import { changeIn, changeOf } from '../support/change.ts';
import { createRepository, scratchFolder } from '../support/repository.ts';
import { CLAMP_LINE, never, projectWithClamp, sandboxFor } from '../support/sandbox.ts';

const outputOf = async (sandbox, script, more = {}) =>
  (await sandbox.run({ script, revision: 'head', ...more }, never)).output;

test('a locked package is installed without its scripts, can be read, and cannot be changed by a script', async () => {
  const sandbox = await sandboxFor(await changeOf(await projectWithClamp(), { 'a.js': '1\n' }));
  expect(sandbox).toMatchObject({ installed: ['node_modules'], complete: true });
  expect(await sandbox.list('node_modules')).toContain('clamp/');
  expect(await sandbox.list('node_modules/clamp')).toEqual(['index.js', 'package.json']);

  const path = 'node_modules/clamp/index.js';
  const found = { matches: [{ path, line: 2, text: CLAMP_LINE }], cut: false };
  expect(await sandbox.search({ pattern: 'low > high', regex: false, path: 'node_modules' })).toEqual(found);
  expect(await sandbox.search({ pattern: 'if \\(l\\w+', regex: true, path })).toEqual(found);

  await outputOf(sandbox, `chmod u+w ${path}; echo forged > ${path}; echo changed > a.js; touch left "$HOME/left"`);
  expect(await sandbox.read(path)).toContain(CLAMP_LINE);
  expect(await outputOf(sandbox, 'cat a.js; ls left "$HOME/left" 2>/dev/null')).toBe('1\n');
});

test('install scripts and the set-up command run where the configuration asks for them', { tags: 'slow' }, async () => {
  const settings = { installScripts: true, setup: 'cp node_modules/clamp/installed.txt built.txt' };
  const sandbox = await sandboxFor(await changeOf(await projectWithClamp(), { 'a.js': '1\n' }), settings);
  expect(await outputOf(sandbox, 'cat built.txt')).toBe('ran\n');
});

test('a failed install is named with its cause, and scripts still run', { tags: 'slow' }, async () => {
  const project = await projectWithClamp();
  const lock = project['package-lock.json'].replace('clamp-1.0.0.tgz', 'gone.tgz');
  const sandbox = await sandboxFor(await changeOf(project, { 'package-lock.json': lock, 'a.js': '1\n' }));
  expect(sandbox.complete).toBe(false);
  expect(sandbox.notices[0]).toMatch(
    /^The install from package-lock.json failed: .*404.* no finding counts as reproduced/,
  );
  expect(await outputOf(sandbox, 'cat a.js')).toBe('1\n');
});

test('the cause of a failed set-up is cut only after its passwords are masked', async () => {
  const setup = `echo 'error ${'.'.repeat(268)} https://me:made-up-word@registry.test/'; exit 1`;
  const { notices } = await sandboxFor(await changeOf({}, { 'a.js': '1\n' }), { setup });
  expect(notices[0]).toContain('https://me:[secret]');
});

test('the trees are the exact files of the change: uncommitted ones too, and neither ignored ones nor git', async () => {
  const { dir, base, write } = createRepository({
    '.gitattributes': '* export-ignore eol=crlf\n',
    '.gitignore': '.env\n',
    'a.txt': 'before\n',
  });
  write({ 'a.txt': 'after\n', 'new é.txt': 'new\n', '.env': 'KEY=dummy\n' });
  const sandbox = await sandboxFor(await changeIn(dir, { base }));
  expect(await outputOf(sandbox, 'cat *.txt; ls -d .env .git 2>/dev/null')).toBe('after\nnew\n');
  expect(await outputOf(sandbox, 'cat *.txt', { revision: 'base' })).toBe('before\n');
});

test('reading follows no link out of the installed packages', async () => {
  const outside = scratchFolder();
  writeFileSync(join(outside, 'secret'), 'dummy-secret\n');
  const { dir, base, commit, write } = createRepository({ 'own.txt': 'own\n' });
  write({ 'node_modules/a/index.js': 'fine\n' });
  symlinkSync(outside, join(dir, 'node_modules/folder'));
  symlinkSync(join(outside, 'secret'), join(dir, 'node_modules/a/file'));
  const sandbox = await sandboxFor(await changeIn(dir, { base, head: commit() }));

  expect(await sandbox.read('node_modules/a/index.js')).toBe('fine\n');
  const paths = ['a/file', 'folder/secret', '../own.txt', `${'../'.repeat(9)}${outside}/secret`, 'a\0'];
  for (const path of paths) expect(await sandbox.read(`node_modules/${path}`)).toBeUndefined();
  expect(await sandbox.list('node_modules/folder')).toEqual([]);
  for (const path of ['node_modules', 'node_modules/folder']) {
    expect((await sandbox.search({ pattern: 'dummy', regex: false, path })).matches).toEqual([]);
  }
  const edit = { path: 'node_modules/a/file', start: 1, end: 1, text: 'x' };
  await expect(outputOf(sandbox, 'true', { edit })).rejects.toThrow('has no line 1 to replace');
});

test('an edit reaches a package of the workspace through its link', async () => {
  const setup = 'mkdir -p node_modules/@shop && ln -s ../../packages/lib node_modules/@shop/lib';
  const sandbox = await sandboxFor(await changeOf({}, { 'packages/lib/a.txt': 'old\n' }), { setup });
  const edit = { path: 'packages/lib/a.txt', start: 1, end: 1, text: 'new' };
  expect(await outputOf(sandbox, 'cat node_modules/@shop/lib/a.txt', { edit })).toBe('new\n');
});

test('an edit keeps the bytes and the line ends around it, and an empty one deletes', async () => {
  const dir = realpathSync(scratchFolder());
  writeFileSync(join(dir, 'a'), 'caf\xe9\r\ntwo\r\nthree\r\nfour', 'latin1');
  await applyEdit(dir, { path: 'a', start: 3, end: 3, text: '' });
  await applyEdit(dir, { path: 'a', start: 2, end: 2, text: 'x\ny' });
  expect(readFileSync(join(dir, 'a'), 'latin1')).toBe('caf\xe9\r\nx\r\ny\r\nfour');
});

async function planFor(files, folders = ['.'], scripts = false) {
  return planInstalls(realpathSync(createRepository(files).dir), folders, { installScripts: scripts });
}

test.each([
  ['pnpm-lock.yaml', "lockfileVersion: '9.0'\n", 'pnpm@10', '--ignore-scripts --ignore-pnpmfile'],
  ['pnpm-lock.yaml', "lockfileVersion: '6.0'\n", 'pnpm@8', '--ignore-pnpmfile'],
  ['yarn.lock', '# yarn lockfile v1\n', 'yarn@1', 'YARN_IGNORE_PATH'],
  ['yarn.lock', '__metadata:\n  version: 8\n', 'cli-dist@4', '--mode=skip-build'],
  ['uv.lock', '', 'uv sync --frozen', '--no-build'],
  ['requirements.txt', 'a==1\n', 'pip install', '--only-binary'],
])('%s (%j) is installed by %s, with %s unless scripts are wanted', async (name, lock, installer, guard) => {
  const [safe, open] = await Promise.all([false, true].map((scripts) => planFor({ [name]: lock }, ['.'], scripts)));
  expect(safe.installs[0].command).toContain(installer);
  expect(safe.installs[0].command).toContain(guard);
  expect(open.installs[0].command).not.toContain(guard);
});

test('each project above a changed file is installed once, and one without a lockfile is named', async () => {
  const asks = '{"dependencies": {"a": "1"}}';
  const web = { 'web/yarn.lock': '', 'web/package-lock.json': '{}', 'web/app/package.json': asks };
  const files = { ...web, 'package.json': '{}', 'go.mod': '', 'webhook/package.json': asks, 'far/uv.lock': '' };
  const { installs, problems } = await planFor(files, ['.', 'web', 'webhook', 'web/app']);
  expect(installs.map(({ lockfile }) => lockfile)).toEqual(['go.mod', 'web/yarn.lock']);
  expect(problems).toEqual([
    'webhook/package.json has no lockfile that Assay can install from. Set sandbox.setup to install it.',
  ]);
});

test('installers are told the addresses of registries and no login', async () => {
  const HOME = scratchFolder();
  writeFileSync(
    join(HOME, '.npmrc'),
    'registry=http://me:dummy@localhost/\n//localhost/:_authToken=dummy\n@a:registry=http://localhost/a\n',
  );
  const env = {
    HOME,
    PIP_INDEX_URL: 'http://me:dummy@localhost/simple',
    https_proxy: 'me:dummy@localhost:1',
    NPM_TOKEN: 'dummy',
  };
  const { npm_config_userconfig: npmrc, ...rest } = await registrySettings(join(HOME, 'made'), env);
  expect(readFileSync(npmrc, 'utf8')).toBe('registry=http://localhost/\n@a:registry=http://localhost/a\n');
  expect(rest).toEqual({ PIP_INDEX_URL: 'http://localhost/simple', https_proxy: 'localhost:1' });
});

const noPython = !process.env.CI && spawnSync('python3', ['--version']).status !== 0;

/** What pip is given for these files when install scripts are off. */
async function requirementsOf(files, encoding) {
  const cwd = realpathSync(scratchFolder());
  for (const [path, text] of Object.entries(files)) writeFileSync(join(cwd, path), text, encoding);
  const [{ command }] = (await planInstalls(cwd, ['.'], { installScripts: false })).installs;
  const [, filter] = /\{ (.*) >\.assay-requirements/s.exec(command);
  const printed = execFileSync('bash', ['-c', filter], { cwd, encoding: 'utf8' });
  return printed.replace(/\.assay-requirements-\d+/g, (copy) => `[${readFileSync(join(cwd, copy), 'utf8').trim()}]`);
}

test.skipIf(noPython).each(['utf16le', 'utf8'])(
  'a requirements.txt in %s with a byte-order mark loses no package',
  async (encoding) => {
    const files = { 'requirements.txt': '\uFEFF-e .\r\nclamp==1.0\r\n' };
    expect(await requirementsOf(files, encoding)).toBe('clamp==1.0\n');
  },
);

test.skipIf(noPython)('pip is asked for no path or address, in any file that is included', async () => {
  const kept = [
    '--extra-index-url http://localhost/simple --trusted-host localhost',
    'early==1.0-rc1',
    'zope.interface[test] >=5, <6',
    'clamp==1.0 ; python_version < "3.9" and platform_machine != "x86-64" --hash=sha256:ab',
  ];
  const built = [
    ...['vendor/pkg', 'pkg.tar.gz', 'pkg.zip[x]', 'a==1.zip', 'a[x] @ file:pkg', 'git+ssh://localhost/a', '--edit .'],
    ...['-i http://localhost --no-binary :all:', 'a ; os_name == "posix" -e .', '-r http://localhost/more.txt'],
  ];
  const files = {
    'requirements.txt': [...kept, ...built, '-r base.txt # shared', '--constraint=pins.txt', '-r pins.txt'].join('\n'),
    'base.txt': '-r requirements.txt\n-e .\nsix==1.16.0 \\\n  --hash=sha256:cd\n  # via clamp\n',
    'pins.txt': 'six @ file:pkg\nidna<4\n',
  };
  expect((await requirementsOf(files)).trim().split('\n')).toEqual([
    ...kept,
    '-r [six==1.16.0   --hash=sha256:cd]',
    '-c [idna<4]',
    '-r [idna<4]',
  ]);
});
