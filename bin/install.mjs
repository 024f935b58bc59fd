// Installs the dependencies when they are missing or older than the lockfile. Plain JavaScript, for any Node from 20.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = new URL('..', import.meta.url);
const modified = (/** @type {string} */ path) => statSync(new URL(path, root), { throwIfNoEntry: false })?.mtimeMs ?? 0;

// An install with scripts off leaves the `node` package without its program.
if (
  modified('node_modules/.package-lock.json') < modified('package-lock.json') ||
  !modified('node_modules/.bin/node')
) {
  console.error('Installing dependencies…');
  // A global install from a git URL hands its own settings down to this one.
  const env = Object.entries(process.env).filter(([name]) => !/^npm_config_(global|prefix|location)$/i.test(name));
  const { status } = spawnSync('npm ci --include=dev --ignore-scripts=false --no-audit --loglevel=error', {
    cwd: fileURLToPath(root),
    env: Object.fromEntries(env),
    shell: true,
    stdio: ['ignore', 2, 2],
  });
  process.exit(status ?? 1);
}
