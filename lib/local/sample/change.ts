import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { runGit } from '../../repo/git.ts';

export const SAMPLE_PULL_REQUEST = {
  title: 'Add discount codes',
  body: 'A shopper can enter a code at checkout and get a percentage off the cart until the code expires.',
};

const BEFORE = {
  'src/cart.js': `/** The price of a cart, in cents. */
export function cartTotal(items) {
  const subtotal = items.reduce((sum, item) => sum + item.cents * item.quantity, 0);
  return subtotal;
}
`,
  'src/checkout.js': `import { cartTotal } from './cart.js';

export async function checkout(order, payments) {
  const cents = cartTotal(order.items);
  return payments.charge(order.card, cents);
}
`,
  'src/receipt.js': `import { cartTotal } from './cart.js';

export function receipt(order) {
  const lines = order.items.map((item) => item.quantity + ' x ' + item.name);
  const dollars = cartTotal(order.items) / 100;
  return [...lines, 'Total: $' + dollars.toFixed(2)].join('\\n');
}
`,
  'src/routes.js': `import { checkout } from './checkout.js';
import { receipt } from './receipt.js';

export async function postOrder(order, payments) {
  if (typeof (order.code ?? '') !== 'string') return { status: 400 };
  await checkout({ ...order, code: order.code ?? '' }, payments);
  return { status: 201, body: receipt(order) };
}
`,
  'package-lock.json': '{ "name": "shop", "version": "1.0.0", "lockfileVersion": 3 }\n',
};

const AFTER = {
  'src/cart.js': `import { amountOff } from './discounts.js';

/** The price of a cart, and what its discount saved, in cents. */
export function cartTotal(items, discount) {
  const subtotal = items.reduce((sum, item) => sum + item.cents * item.quantity, 0);
  const saved = discount ? amountOff(subtotal, discount) : 0;
  return { cents: subtotal - saved, saved };
}
`,
  'src/checkout.js': `import { cartTotal } from './cart.js';
import { findDiscount } from './discounts.js';

export async function checkout(order, payments) {
  const discount = findDiscount(order.code.toUpperCase());
  const { cents } = cartTotal(order.items, discount);
  return payments.charge(order.card, cents);
}
`,
  'src/discounts.js': `const DISCOUNTS = new Map([
  ['WELCOME', { percent: 10, expires: '2030-12-31' }],
  ['SPRING', { percent: 25, expires: '2030-03-31' }],
]);

export function findDiscount(code, now = new Date()) {
  const discount = DISCOUNTS.get(code);
  return discount && now < new Date(discount.expires) ? discount : undefined;
}

export function amountOff(subtotal, discount) {
  return Math.round(subtotal * discount.percent);
}
`,
  'package-lock.json': '{ "name": "shop", "version": "1.1.0", "lockfileVersion": 3 }\n',
};

/** Makes a small shop's repository in `dir`, with one change on top of its first commit, which also gets the files in `more`. */
export async function createSample(dir: string, more = {}): Promise<{ dir: string; base: string; head: string }> {
  const settings = ['user.name=Sample', 'user.email=sample@example.com', 'commit.gpgSign=false', 'core.autocrlf=false'];
  const git = async (...args: string[]) =>
    (await runGit(dir, [...settings.flatMap((setting) => ['-c', setting]), ...args])).toString().trim();
  const commit = async (files: Record<string, string>, message: string) => {
    for (const [path, text] of Object.entries(files)) {
      await mkdir(dirname(join(dir, path)), { recursive: true });
      await writeFile(join(dir, path), text);
    }
    await git('add', '--all', '--force');
    await git('commit', '--quiet', '--message', message);
    return git('rev-parse', 'HEAD');
  };
  await git('init', '--quiet', '--initial-branch=main');
  const base = await commit({ ...BEFORE, ...more }, 'Open the shop');
  await git('switch', '--quiet', '--create', 'discount-codes');
  return { dir, base, head: await commit(AFTER, `${SAMPLE_PULL_REQUEST.title}\n\n${SAMPLE_PULL_REQUEST.body}`) };
}
