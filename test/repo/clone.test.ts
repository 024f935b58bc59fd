import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { startGitHub } from '../../lib/local/github/github.ts';
import { clonePull, fetchVersions } from '../../lib/repo/clone.ts';
import { createRepository, scratchFolder } from '../support/repository.ts';

const github = await startGitHub();
afterAll(() => github.stop());
let repos = 0;

async function forkedPull() {
  const tree = createRepository({ 'a.txt': 'oldest\n' });
  const base = tree.commit({ 'a.txt': 'base\n' });
  const repo = await github.addRepo({ dir: tree.dir, name: `shop-${repos++}` });
  const head = tree.commit({ 'a.txt': 'head\n' });
  const pull = await repo.openPull({ head, author: 'visitor', fork: true });
  const source = { url: `${repo.url}.git`, token: repo.actionsToken('read-only'), number: pull.number, base, head };
  async function clone(changes = {}) {
    const clone = await clonePull(scratchFolder(), { ...source, ...changes });
    onTestFinished(() => clone.close());
    return clone;
  }
  return { tree, pull, source, clone };
}

test('a clone has the history, but old files only once they are asked for, and does not keep its token', async () => {
  const { tree, source, clone } = await forkedPull();
  const repo = await clone();
  const missing = (await repo.text(['rev-list', '--objects', '--missing=print', '--all'])).match(/^\?\w+/gm);
  expect(missing).toEqual([`?${tree.git('rev-parse', `${tree.base}:a.txt`)}`]);
  expect(await repo.text(['show', `${tree.base}:a.txt`])).toBe('oldest');
  expect(readFileSync(join(repo.gitDir, 'config'), 'utf8')).not.toMatch(new RegExp(`Authorization|${source.token}`));
});

test('the old versions of a file come in one request, after which blame needs none', async () => {
  const { source, clone } = await forkedPull();
  const repo = await clone();
  await fetchVersions(repo, source.head, ['a.txt']);
  const calls = github.calls.length;
  expect(await repo.text(['blame', source.base, '--', 'a.txt'])).toContain('base');
  expect(github.calls).toHaveLength(calls);
});

test('the admitted commit is fetched even if the pull request has moved on', async () => {
  const { tree, pull, source, clone } = await forkedPull();
  await pull.push(tree.commit({ 'a.txt': 'later\n' }));
  expect(await (await clone()).commit('pull')).toBe(source.head);
});

test('a commit that is gone, and a token that is refused, are errors that do not show the token', async () => {
  const { clone } = await forkedPull();
  await expect(clone({ head: 'f'.repeat(40) })).rejects.toThrow('is no longer at ffffffffffff');
  const error = await clone({ token: 'a-wrong-token' }).catch((thrown) => thrown);
  expect(error.name).toBe('GitError');
  expect(error.message).not.toContain('a-wrong-token');
});
