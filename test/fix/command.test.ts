/** `assay fix` as it is built. The model's answers are scripted. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { assay } from '../support/command.ts';
import { scriptedModel } from '../support/model.ts';
import { createRepository } from '../support/repository.ts';

const PASSWORD = 'x7Kq9Zp2Lm4Vb8Rt';
const edit = (path, old = 'one', text = 'two') => ({ path, old, new: text });

async function project(files, fix) {
  const repo = createRepository(files);
  const { env, asked } = await scriptedModel({ fix: (request) => fix(request, repo) });
  const run = (...args) => assay(['fix', ...args], { env, cwd: repo.dir });
  return { ...repo, asked, run, read: (path) => readFileSync(join(repo.dir, path), 'utf8') };
}

test('--apply keeps the line ends of the working tree, and JSON shows a credential nowhere', async () => {
  const files = {
    '.gitattributes': 'converted.js eol=crlf\n',
    'converted.js': 'one\r\nend\r\n',
    'stored.js': `one\r\nconst password = '${PASSWORD}';\r\n`,
  };
  const edits = ['converted.js', 'stored.js'].map((path) => edit(path, 'one', 'two\nthree'));
  const { run, read, asked } = await project(files, () => ({ edits }));
  const { status, stdout, stderr, json } = await run('Count on', '--apply', '--format', 'json');
  expect(status).toBe(0);
  for (const { path } of edits) expect(read(path)).toBe(files[path].replace('one', 'two\r\nthree'));
  expect(stdout + stderr + JSON.stringify(asked())).not.toContain(PASSWORD);
  expect(json().patch.files).toEqual(['converted.js', 'stored.js']);
  expect(json().notices).toEqual([expect.stringContaining('will not apply')]);
});

test('--apply changes no file if one of them has been edited in the meantime', async () => {
  const { run, read } = await project({ 'a.js': 'one\n', 'b.js': 'one\n' }, (_, { write }) => {
    write({ 'b.js': 'mine\n' });
    return { edits: [edit('a.js'), edit('b.js')] };
  });
  const { status, stdout, stderr } = await run('Count on', '--apply');
  expect([status, read('a.js'), read('b.js')]).toEqual([3, 'one\n', 'mine\n']);
  expect(stderr).toContain('The patch was not applied');
  expect(stdout).toContain('+two');
});

test('--docs edits the docs of a changed source, and leaves no earlier patch in --output', async () => {
  const files = { '.github/assay.yml': 'fix: { docs: [{ when: [a.js], update: [a.md] }] }\n', 'a.js': 'one\n' };
  const { run, read, write } = await project({ ...files, 'a.md': 'one\n' }, ({ prompt }) => ({
    edits: [edit(prompt.includes('not among') ? 'a.md' : 'b.md')],
  }));
  write({ 'a.js': 'two\n' });
  expect((await run('--docs', '--output', 'docs.patch')).status).toBe(0);
  expect(read('docs.patch')).toContain('+++ b/a.md');
  write(files);
  expect((await run('--docs', '--output', 'docs.patch')).stderr).toContain('No rule under fix.docs applies');
  expect(read('docs.patch').trim()).toBe('');
});

test('--run-code turns down a patch that breaks a check, and --config is not edited', { tags: 'slow' }, async () => {
  const files = { 'own.yml': 'sandbox: { commands: ["grep -q one a.js"] }\n', 'a.js': 'one\n' };
  const { run, read, asked } = await project(files, ({ prompt }) => ({
    edits: [prompt.includes('<earlier_try>') ? edit('a.js') : edit('own.yml', 'grep', 'true')],
  }));
  const { status, stdout, stderr } = await run('Count on', '--config', 'own.yml', '--run-code', '--apply');
  expect([status, stdout, read('a.js')]).toEqual([1, '', 'one\n']);
  expect(stderr).toContain('`grep -q one a.js` fails only with the patch.');
  expect(asked().at(-1).prompt).toContain('own.yml was refused');
});
