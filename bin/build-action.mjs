// Builds a dist/cli that has only `assay action`, from a plain commit, and leaves nothing else behind. For any Node from 20.
import { execFileSync, execSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { actionImports, lockedPackages } from './action-packages.mjs';
import { filesIn } from './targets.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const registry = execSync('npm config get registry', { encoding: 'utf8' }).trim();
const { packages: names, leftOut } = actionImports();
const locked = JSON.parse(readFileSync('package-lock.json', 'utf8')).packages;
const packages = lockedPackages(names, locked, registry);
const { name, version } = JSON.parse(readFileSync('package.json', 'utf8'));
const dependencies = Object.fromEntries(names.map((id) => [id, locked[`node_modules/${id}`].version]));
const manifest = { name, version, type: 'module', dependencies };

mkdirSync('dist', { recursive: true });
const cwd = mkdtempSync('dist/.action-');
try {
  for (const source of ['bin', 'lib', 'LICENSE']) cpSync(source, join(cwd, source), { recursive: true });
  writeFileSync(join(cwd, 'package.json'), JSON.stringify(manifest));
  writeFileSync(
    join(cwd, 'package-lock.json'),
    JSON.stringify({ lockfileVersion: 3, packages: { '': manifest, ...packages } }),
  );
  execSync('npm ci --include=optional --ignore-scripts --no-bin-links --no-audit --no-fund --loglevel=error', {
    cwd,
    stdio: 'inherit',
  });
  const bytes = filesIn(join(cwd, 'node_modules')).reduce((sum, path) => sum + statSync(path).size, 0);
  console.log(`Installed ${Math.round(bytes / 1e6)} MB.`);
  execFileSync(process.execPath, ['bin/build.mjs', 'cli', ...leftOut], {
    cwd,
    stdio: 'inherit',
  });
  rmSync('dist/cli', { recursive: true, force: true });
  renameSync(join(cwd, 'dist/cli'), 'dist/cli');
} finally {
  rmSync(cwd, { recursive: true, force: true });
}
