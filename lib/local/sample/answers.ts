import { type Asked, type Bug, claimOf, quoteOf, type Script, verdictOn } from '../scripted.ts';

export const SAMPLE_LABEL = 'a sample, with scripted model answers replayed';

const NEW_RETURN = '  return { cents: subtotal - saved, saved };';
const WHOLE_PERCENT = '  return Math.round(subtotal * discount.percent);';

export const IN_ONE_FILE: Bug = {
  path: 'src/discounts.js',
  code: WHOLE_PERCENT,
  title: 'A 10% code takes off ten times the subtotal',
  body: '`percent` is a whole number, but `amountOff` uses it as a fraction. With `WELCOME`, a $20 cart saves $200 and `checkout` charges the card -$180. Dividing by 100 gives the intended $2.',
  severity: 'critical',
  suggestion: '  return Math.round((subtotal * discount.percent) / 100);',
  evidence: [
    quoteOf('src/discounts.js', "  ['WELCOME', { percent: 10, expires: '2030-12-31' }],"),
    quoteOf('src/cart.js', NEW_RETURN),
  ],
};

const QUESTION: Bug = {
  path: 'src/discounts.js',
  code: '  return discount && now < new Date(discount.expires) ? discount : undefined;',
  title: 'A code stops working as its last day begins',
  body: 'A date without a time is read as midnight UTC, so `SPRING` is refused all through 31 March, and in the Americas from the evening before.',
  severity: 'minor',
  verdict: 'plausible',
  question: 'Is `expires` the last day on which a code works, or the first on which it does not?',
  settledBy: 'The wording that shoppers are shown with a code.',
};

const MISTAKEN: Bug = {
  path: 'src/checkout.js',
  code: '  const discount = findDiscount(order.code.toUpperCase());',
  title: 'An order without a code crashes checkout',
  body: '`order.code` is optional, and calling `toUpperCase` on undefined throws.',
  verdict: 'refuted',
  explanation: 'The only caller, `postOrder`, puts an empty string in place of a missing code.',
};
const DISPROOF = quoteOf('src/routes.js', "  await checkout({ ...order, code: order.code ?? '' }, payments);");

const IN_UNTOUCHED_CALLER: Bug = {
  path: 'src/cart.js',
  code: NEW_RETURN,
  title: 'Every receipt now shows "Total: $NaN"',
  body: '`cartTotal` now returns an object, but `receipt` in `src/receipt.js` still divides its result by 100. Every order, with or without a code, gets a total of `NaN`. Reading `.cents` there, with the discount passed in, would mend it.',
  evidence: [quoteOf('src/receipt.js', '  const dollars = cartTotal(order.items) / 100;')],
};

/** Looks something up first, as a model would, so that the tools really run. */
const after = (name: string, input: object, answer: (asked: Asked) => object | undefined) => (asked: Asked) =>
  asked.turn === 1 ? { tools: [{ name, input }] } : answer(asked);

export const SAMPLE_ANSWERS: Script = {
  file: after('read_file', { path: 'src/discounts.js' }, ({ prompt }) => ({
    findings: [IN_ONE_FILE, QUESTION, MISTAKEN].filter(({ code }) => prompt.includes(code)).map(claimOf),
    contracts: prompt.includes(NEW_RETURN)
      ? [{ path: 'src/cart.js', note: '`cartTotal` returned a number, and now returns `{ cents, saved }`.' }]
      : [],
  })),
  'cross-file': after('find_symbol', { name: 'cartTotal' }, () => ({
    findings: [claimOf(IN_UNTOUCHED_CALLER)],
    summary: 'Adds percentage discount codes with an expiry date, and applies them at checkout.',
  })),
  verify: after('search', { pattern: 'checkout(' }, (asked) =>
    verdictOn([IN_ONE_FILE, QUESTION, { ...MISTAKEN, evidence: [DISPROOF] }, IN_UNTOUCHED_CALLER], asked),
  ),
};
