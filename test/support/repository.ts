import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

const SETTINGS = ['user.name=Test', 'user.email=test@example.com', 'maintenance.auto=false'];

/** A folder that is removed when the current test ends. */
export function scratchFolder() {
  const dir = mkdtempSync(join(tmpdir(), 'assay-test-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

/** A real git repository on branch `main`. In `files`, null deletes a path. */
export function createRepository(files = {}, dir = scratchFolder()) {
  const git = (...args) =>
    execFileSync('git', [...SETTINGS.flatMap((setting) => ['-c', setting]), ...args], {
      cwd: dir,
      encoding: 'utf8',
      stdio: 'pipe',
    }).trim();
  const write = (changes) => {
    for (const [path, content] of Object.entries(changes)) {
      const file = join(dir, path);
      mkdirSync(dirname(file), { recursive: true });
      if (content === null) rmSync(file);
      else writeFileSync(file, content);
    }
  };
  const commit = (changes = {}, message = 'Change') => {
    write(changes);
    git('add', '--all');
    git('commit', '--quiet', '--allow-empty', '--message', message);
    return git('rev-parse', 'HEAD');
  };
  git('init', '--quiet', '--initial-branch=main');
  return { dir, git, write, commit, base: commit(files, 'Start') };
}

/** `count` numbered lines, with some replaced: `numbered(9, { 4: 'changed' })`. */
export function numbered(count, replaced = {}) {
  return Array.from({ length: count }, (_, index) => `${replaced[index + 1] ?? `line ${index + 1}`}\n`).join('');
}
