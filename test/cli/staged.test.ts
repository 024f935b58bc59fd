import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { assay, COMMAND } from '../support/command.ts';
import { createRepository } from '../support/repository.ts';

const BROKEN = 'export const a = (;\n';

test('--staged reviews the index and nothing else', async () => {
  const { dir, write, git } = createRepository({ 'a.js': '' });
  write({ 'a.js': BROKEN });
  git('add', 'a.js');
  write({ 'a.js': '', 'b.js': BROKEN });
  const { files, findings } = (
    await assay(['review', '--staged', '--no-model', '--format', 'json'], { cwd: dir })
  ).json();
  expect({ files, findings }).toMatchObject({ files: [{ path: 'a.js' }], findings: [{ path: 'a.js' }] });
  expect(git('status', '--porcelain')).toBe('MM a.js\n?? b.js');
});

test("the hook's command stops a bad commit, also one of git commit --all", () => {
  const [{ entry, args }] = parse(readFileSync('.pre-commit-hooks.yaml', 'utf8'));
  const { dir, write, git } = createRepository({ 'a.js': '' });
  const command = entry.replace('assay', `"${process.execPath}" "${COMMAND}"`);
  write({ '.git/hooks/pre-commit': `#!/bin/sh\n${command} ${args.join(' ')} --no-model\n`, 'a.js': BROKEN });
  chmodSync(join(dir, '.git/hooks/pre-commit'), 0o755);
  expect(() => git('commit', '--all', '--message', 'Bad')).toThrow('a.js');
  write({ 'a.js': 'export const a = 1;\n' });
  git('commit', '--all', '--message', 'Good');
  expect(git('log', '--format=%s')).toBe('Good\nStart');
});
