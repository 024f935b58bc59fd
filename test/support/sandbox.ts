import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { onTestFinished, TestRunner } from 'vitest';
import { Config } from '../../lib/config/schema.ts';
import { startLocalSandbox } from '../../lib/sandbox/local.ts';
import { claimOf, quoteOf } from './model.ts';
import { scratchFolder } from './repository.ts';

export const never = new AbortController().signal;

/** Confines nothing, so the self-check must turn it down. */
export const NO_ISOLATION = { name: 'nothing', stopSignal: 'SIGKILL', wrap: (command) => command };

function whatIsLacking() {
  if (process.platform === 'darwin') return undefined;
  if (process.platform !== 'linux') return 'the sandbox runs only on Linux and macOS';
  if (spawnSync('ps', ['-A']).error) return 'ps is not installed (package procps)';
  const { error, status, stderr } = spawnSync('bwrap', [
    '--unshare-pid',
    '--unshare-net',
    '--ro-bind',
    '/',
    '/',
    'true',
  ]);
  if (error) return 'bubblewrap is not installed';
  return status === 0 ? undefined : `bubblewrap may not run here (${stderr.toString().trim()})`;
}

/** Why no sandbox can be tested here, for `skipIf`. In CI that is a failure, so these tests cannot quietly stop running. */
export const noSandbox = process.env.CI ? undefined : whatIsLacking();
if (noSandbox) console.warn(`Skipping the tests of the sandbox: ${noSandbox}.`);

/** Skips the current test where no sandbox can be had. */
export const needsSandbox = () => TestRunner.getCurrentTest().context.skip(Boolean(noSandbox), noSandbox);

/** A real sandbox on this machine, stopped when the test ends. */
export function sandboxFor(change, settings = {}, ways = undefined) {
  if (!ways) needsSandbox();
  const { ready, stop } = startLocalSandbox(change, Config.parse({ sandbox: settings }), never, ways);
  onTestFinished(stop);
  return ready;
}

export const CLAMP_LINE = '  if (low > high) [low, high] = [high, low];';
const CLAMP = `module.exports = (value, low, high) => {\n${CLAMP_LINE}\n  return Math.min(high, Math.max(low, value));\n};\n`;

/** A loopback registry of one package, `clamp`, and the files of a project that has locked it. */
export async function projectWithClamp(install = true) {
  if (install) needsSandbox();
  const dir = join(scratchFolder(), 'package');
  mkdirSync(dir);
  const manifest = { name: 'clamp', version: '1.0.0', scripts: { postinstall: 'echo ran > installed.txt' } };
  writeFileSync(join(dir, 'package.json'), JSON.stringify(manifest));
  writeFileSync(join(dir, 'index.js'), CLAMP);
  const tarball = execFileSync('tar', ['-cz', '-C', join(dir, '..'), 'package']);

  const server = createServer((request, response) =>
    request.url.endsWith('/clamp-1.0.0.tgz') ? response.end(tarball) : response.writeHead(404).end('{}'),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;

  const project = { name: 'shop', version: '1.0.0', dependencies: { clamp: '1.0.0' } };
  const integrity = `sha512-${createHash('sha512').update(tarball).digest('base64')}`;
  const clamp = { version: '1.0.0', resolved: `${url}/clamp/-/clamp-1.0.0.tgz`, integrity, hasInstallScript: true };
  return {
    '.npmrc': `registry=${url}\n`,
    'package.json': JSON.stringify(project),
    'package-lock.json': JSON.stringify({ lockfileVersion: 3, packages: { '': project, 'node_modules/clamp': clamp } }),
  };
}

const volume = (limit, step) =>
  `const clamp = require('clamp');\n\nexports.limit = (volume) => {\n${limit}\n};\n\nexports.louder = (volume) => {\n${step}\n};\n`;

export const SWAPPED = {
  path: 'volume.js',
  code: '  return clamp(volume, 10, 0);',
  title: 'The bounds are swapped',
  body: 'With the upper bound first, every volume becomes 0.',
};
export const UNBOUNDED = {
  path: 'volume.js',
  code: '  return volume + 1;',
  suggestion: '  return exports.limit(volume + 1);',
  title: 'The volume passes its maximum',
  body: 'One step up from 10 gives 11.',
};
export const VOLUME = {
  before: { 'volume.js': volume('  return clamp(volume, 0, 10);', UNBOUNDED.suggestion) },
  after: { 'volume.js': volume(SWAPPED.code, UNBOUNDED.code) },
};
const REPRODUCTION = `node -e "const v = require('./volume.js').louder(10); console.log('got', v); process.exit(v === 10 ? 0 : 1)"`;

/** A model that suspects both. Its verifier quotes, of `clamp`, only what the tool gave it. */
export const VOLUME_SCRIPT = {
  file: () => ({ findings: [SWAPPED, UNBOUNDED].map(claimOf) }),
  verify({ prompt, turn, heard }) {
    const path = 'node_modules/clamp/index.js';
    if (prompt.slice(prompt.lastIndexOf('<claim ')).includes(SWAPPED.title)) {
      if (turn === 1) return { tools: [{ name: 'read_file', input: { path } }] };
      const line = /^ +2\|(.*)$/m.exec(heard[0])?.[1];
      if (!line) return { explanation: 'It depends on clamp.', question: 'Does clamp order its bounds?' };
      return { verdict: 'refuted', explanation: 'clamp orders its bounds.', evidence: [quoteOf(path, line)] };
    }
    if (turn === 1) return { tools: [{ name: 'run_script', input: { script: REPRODUCTION } }] };
    const evidence = [quoteOf(UNBOUNDED.path, UNBOUNDED.code)];
    return { verdict: 'confirmed', explanation: UNBOUNDED.body, evidence, reproduction: REPRODUCTION };
  },
};
