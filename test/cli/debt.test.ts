import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startAnthropic } from '../../lib/local/anthropic/anthropic.ts';
import { filesWith, knowing, LEAK } from '../debt/script.ts';
import { assay } from '../support/command.ts';
import { createRepository, scratchFolder } from '../support/repository.ts';

const contentsOf = (dir) =>
  readdirSync(dir, { recursive: true }).map((path) => [path, statSync(join(dir, path)).mtimeMs]);

test('a killed run is resumed with its batch, a second run beside it is refused, and the repository is left as it was', {
  tags: 'slow',
}, async () => {
  const { dir } = createRepository(filesWith(LEAK));
  const before = contentsOf(dir);
  const claude = await startAnthropic({ answer: knowing });
  onTestFinished(claude.stop);
  const env = { ANTHROPIC_API_KEY: claude.apiKey, ANTHROPIC_BASE_URL: claude.url, XDG_STATE_HOME: scratchFolder() };
  const debt = (...args) => assay(['debt', '--repo', dir, ...args], { env });

  claude.batches.endAfterPolls = Infinity;
  const killed = debt();
  await vi.waitUntil(() => claude.batches.all[0]?.polls, 60_000);
  expect(await debt()).toMatchObject({ status: 2, stderr: expect.stringContaining(`process ${killed.child.pid}`) });
  killed.child.kill('SIGKILL');
  await killed;
  expect(await debt('--timeout', '0.1')).toMatchObject({ status: 3, stdout: expect.stringContaining('still running') });

  claude.batches.endAfterPolls = 1;
  const resumed = await debt('--format', 'json');
  expect(resumed.status).toBe(0);
  expect(resumed.json().items).toMatchObject([{ title: LEAK.title }]);
  expect(claude.batches.all).toHaveLength(2);
  expect(contentsOf(dir)).toEqual(before);
});

test('without a key the command says so, and with --no-model it needs none and stores nothing', async () => {
  const { dir } = createRepository(filesWith(LEAK));
  const env = { XDG_STATE_HOME: scratchFolder() };
  expect(await assay(['debt'], { cwd: dir, env })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('ANTHROPIC_API_KEY'),
  });
  const { status, stdout } = await assay(['debt', '--no-model', '--format', 'markdown'], { cwd: dir, env });
  expect([status, readdirSync(env.XDG_STATE_HOME)]).toEqual([0, []]);
  expect(stdout).toMatch(/No model ran.*src\/cache\.js/s);
});
