import type { Reading } from '../../debt/passes/questions.ts';
import type { Script } from '../anthropic/message.ts';
import { textOf } from '../anthropic/request.ts';

export const DEBT_OPT_IN = { '.github/assay.yml': 'debt:\n  enabled: true\n' };

const ITEMS: Reading['items'] = [
  {
    evidence: [
      { path: 'src/receipt.js', line: 5, quote: '  const dollars = cartTotal(order.items) / 100;' },
      { path: 'src/cart.js', line: 7, quote: '  return { cents: subtotal - saved, saved };' },
    ],
    kind: 'latent-bug',
    title: 'The receipt works out the total again, and gets NaN',
    body: '`cartTotal` returns an object, so every receipt ends with `Total: $NaN`. It also leaves out the discount.',
    fix: 'Have `checkout` return the amount that it charged, and print that.',
    impact: 'high',
    effort: 'hours',
    knownId: null,
  },
  {
    evidence: [{ path: 'src/discounts.js', line: 2, quote: "  ['WELCOME', { percent: 10, expires: '2030-12-31' }]," }],
    kind: 'design',
    title: 'Discount codes are written into the source',
    body: 'A code that leaks stays valid until the next deployment, and each campaign needs a release.',
    fix: 'Read the codes from the store that holds the orders.',
    impact: 'medium',
    effort: 'days',
    knownId: null,
  },
];

/** Scripted answers about the sample's debt. */
export const sampleDebtAnswers: Script = (request) => {
  const text = textOf(request);
  const claim = ITEMS.find(({ title }) => text.includes(`<claim>\n> ${title}`));
  if (claim) return { json: { ...claim, explanation: claim.body, verdict: 'confirmed' } };
  const items = ITEMS.filter(({ evidence }) => text.includes(`<file path="${evidence[0]?.path}"`));
  return { json: { items, resolved: [] } };
};
