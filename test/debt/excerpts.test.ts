import { expect, test } from 'vitest';
import { debtWorld } from './run.ts';
import { LEAK, moduleOf } from './script.ts';

test('a verifier sees the definitions that a claim calls, far from its quote or in an import, and no others', async () => {
  const filler = '// filler\n'.repeat(500);
  const { night } = await debtWorld({
    'src/store.js': 'export function set(key) {\n  evict(key);\n}\nexport function other() {\n  unrelated();\n}\n',
    [LEAK.path]: `import * as cache from './store.js';\n${filler}${moduleOf(LEAK.code)}${filler}function set() {\n  farAway();\n}\n`,
  });
  const { text } = (await night()).questions.find(({ pass }) => pass === 'verify');
  expect(text).toContain('   2|  evict(key);');
  expect(text).toMatch(/⋮\n1005\|function set\(\) \{\n1006\| {2}farAway/);
  expect(text).not.toContain('unrelated');
  expect(text).toMatch(/Today is \d{4}-/);
});

test('a reader sees whole signatures and real uses, not fields or prose that share a name', async () => {
  const { night } = await debtWorld({
    'shop/money.py':
      'class Coin:\n    name: str\n\ndef convert(\n    amount,\n    rate,\n):\n    return amount * rate\n',
    'shop/cart.py': 'from .money import convert\n\ndef total(name):\n    return convert(name, 2)\n',
    'shop/page.py': '"""Shows the total."""\nfrom . import cart\n\nprint(cart.total(1))\n',
  });
  const { text } = (await night()).questions.find(({ path }) => path === 'shop/cart.py');
  expect(text).toContain(
    '<uses path="shop/money.py">\n   4|def convert(\n   5|    amount,\n   6|    rate,\n   7|):\n</uses>',
  );
  expect(text).toContain('<used_by path="shop/page.py">\n   4|print(cart.total(1))\n</used_by>');
});
