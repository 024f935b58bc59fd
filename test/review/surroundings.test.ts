import { expect, test } from 'vitest';
import { showNamed, showScene } from '../../lib/review/passes/surroundings.ts';
import { changeOf } from '../support/change.ts';
import { numbered } from '../support/repository.ts';

test('a verifier is shown no line twice where excerpts overlap', async () => {
  const change = await changeOf({ 'a.txt': numbered(200) }, { 'b.txt': 'new\n' });
  const evidence = [{ path: 'a.txt', line: 74, quote: 'line 74' }];
  const scene = await showScene(change, { path: 'a.txt', line: 50, side: 'RIGHT', evidence });
  expect(scene.match(/\|line (69|74)$/gm)).toEqual(['|line 69', '|line 74']);
});

test('a verifier is shown the function that a claim names, and not its namesake in another language', async () => {
  const before = { 'tax.py': 'def rate_of(x):\n    return 1\n', 'ui.js': 'function total_of(x) {\n  return 2;\n}\n' };
  const change = await changeOf(before, { 'cart.py': 'total_of = rate_of(1)\n' });
  const shown = await showNamed(change, { path: 'pay.py', title: '`total_of` ignores `rate_of`', body: '' }, '');
  expect(shown).toContain('def rate_of');
  expect(shown).not.toContain('function total_of');
});
