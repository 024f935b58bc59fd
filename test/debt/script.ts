import { textOf } from '../../lib/local/anthropic/request.ts';

export const LEAK = {
  path: 'src/cache.js',
  code: '  cache.set(key, value);',
  kind: 'performance',
  title: 'The cache grows without bound',
  impact: 'high',
};
export const SWALLOW = {
  path: 'src/save.js',
  code: '  store.write(key, value).catch(() => {});',
  kind: 'error-handling',
  title: 'A failed write is swallowed',
  impact: 'medium',
};
export const INJECTION = {
  path: 'src/find.js',
  code: '  return db.query("select * from items where id = " + key);',
  kind: 'security',
  title: 'A query is built from its input',
  impact: 'high',
};
export const FALSE_ALARM = {
  path: 'src/log.js',
  code: '  console.log(key, value);',
  kind: 'design',
  title: 'Output goes to the console',
  impact: 'low',
  refuted: true,
};
const DEBTS = [LEAK, SWALLOW, INJECTION, FALSE_ALARM];

export const moduleOf = (code, above = '') => `${above}export function run(key, value) {\n${code}\n}\n`;
export const filesWith = (...debts) => Object.fromEntries(debts.map(({ path, code }) => [path, moduleOf(code)]));

/** What a request asks: to `read` or to `verify`, and about which file. */
export function asked(request) {
  const text = textOf(request);
  const [, path, file] = /^<file path="(.*?)".*\n([\s\S]*?)^<\/file>/m.exec(text);
  return { pass: /^<claim>/m.test(text) ? 'verify' : 'read', path, file, text };
}

export const claimOf = ({ path, code, kind, title, impact }, more = {}) => ({
  evidence: [{ path, line: 2, quote: code }],
  ...{ kind, title, impact, effort: 'hours', knownId: null },
  body: `${title}, which costs somebody a night of searching.`,
  fix: 'Handle the case.',
  ...more,
});

/** A scripted model that knows the debts above when it sees their lines. It never gives an id. */
export function knowing(request) {
  const { pass, path, file, text } = asked(request);
  if (pass === 'read') {
    const items = DEBTS.filter(({ code }) => file.includes(code)).map((debt) => claimOf({ ...debt, path }));
    return { json: { items, resolved: [] } };
  }
  const { refuted, impact, title } = DEBTS.find((debt) => text.includes(`> ${debt.title}`));
  const explanation = `${title}, as the quoted line shows.`;
  return {
    json: { verdict: refuted ? 'refuted' : 'confirmed', explanation, fix: 'Handle the case.', impact, effort: 'hours' },
  };
}

/** `faults` has a list of answers for some `PASS PATH`, which are given one by one before the usual one. */
export const failingFirst = (faults) => (request) => {
  const { pass, path } = asked(request);
  return faults[`${pass} ${path}`]?.shift() ?? knowing(request);
};
