import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { Config } from '../../lib/config/schema.ts';
import { ReviewContext } from '../../lib/findings/context.ts';
import { isAtLeast, SEVERITIES } from '../../lib/findings/finding.ts';
import { stands, tripsGate } from '../../lib/findings/standing.ts';
import { decideFindings } from '../../lib/review/decide/findings.ts';
import { docketOf } from '../../lib/review/judge/docket.ts';
import { changeOf } from '../support/change.ts';
import { claimOf, finding, idsIn, quoteOf } from '../support/model.ts';
import { BUG, branch, meanWith, reviewWith } from '../support/review.ts';

const SMALL = { ...BUG, title: 'An empty list gives NaN', severity: 'minor' };
const GRAVE = { ...BUG, severity: 'critical' };
const buggy = () => changeOf({}, { [BUG.path]: meanWith(BUG.code) });
const both = (verify) => ({
  file: () => ({ findings: [claimOf(SMALL)] }),
  'cross-file': () => ({ findings: [claimOf(GRAVE)] }),
  verify,
});

test.each(['open', 'dismissed'])(
  'an earlier minor finding that is %s does not hide a critical one on its line',
  async (state) => {
    const { push } = branch({});
    const { findings } = await push({ [BUG.path]: meanWith(BUG.code) }, finding([SMALL]));
    const context = { dismissed: state === 'dismissed' ? [findings[0].id] : [] };
    const later = await push({ 'other.js': 'other();\n' }, both(finding([SMALL, GRAVE]).verify), { context });
    expect(later.findings).toMatchObject([
      { title: GRAVE.title, route: 'post', state: 'new' },
      { id: findings[0].id, state },
    ]);
  },
);

test('a repeat that is graver than the earlier finding raises it, under its id', async () => {
  const { push } = branch({});
  const [{ id }] = (await push({ [BUG.path]: meanWith(BUG.code) }, finding([SMALL]))).findings;
  const { findings } = await push({ 'other.js': 'other();\n' }, both(finding([{ ...GRAVE, repeats: id }]).verify));
  expect(findings).toMatchObject([{ id, severity: 'critical', route: 'post' }, { repeats: id }]);
});

test('refuting a claim leaves its neighbour, even one that was called its repeat', async () => {
  const { verify } = finding([SMALL, { ...GRAVE, verdict: 'refuted' }]);
  const script = both((asked) => ({ ...verify(asked), repeats: idsIn(asked.prompt)[0] ?? null }));
  expect((await reviewWith(await buggy(), script)).findings).toMatchObject([
    { title: SMALL.title, route: 'post' },
    { verdict: 'refuted' },
  ]);
});

const GUARD = '  if (values.length < 2) throw new Error("too few");';
const guarded = (line) => ({ [BUG.path]: meanWith(`${line}${BUG.code}`) });
const old = { ...quoteOf(BUG.path, GUARD), revision: 'base' };

test.each([
  ['deleted, as one of the head', '', [quoteOf(BUG.path, GUARD)]],
  ['deleted, as one of the base', '', [old]],
  ['deleted, beside the line of the claim', '', [old, quoteOf(BUG.path, BUG.code)]],
  ['commented out', `  // ${GUARD}\n`, [quoteOf(BUG.path, GUARD)]],
])('a claim is not refuted by a line that the change %s', async (_, left, evidence) => {
  const script = { file: () => ({ findings: [claimOf(BUG)] }), verify: () => ({ verdict: 'refuted', evidence }) };
  const { findings } = await reviewWith(await changeOf(guarded(`${GUARD}\n`), guarded(left)), script);
  expect(findings).toMatchObject([{ route: 'human' }]);
});

test('a deleted line is no disproof because another function has the same, unless that one is quoted', async () => {
  const withTwin = (line) => ({ [BUG.path]: `${guarded(line)[BUG.path]}function top(values) {\n${GUARD}\n}\n` });
  const change = await changeOf(withTwin(`${GUARD}\n`), withTwin(''));
  const routes = [];
  for (const side of ['before', 'after']) {
    const evidence = [{ ...quoteOf(BUG.path, GUARD), line: change.files[0][side].indexOf(GUARD) + 1 }];
    const script = { file: () => ({ findings: [claimOf(BUG)] }), verify: () => ({ verdict: 'refuted', evidence }) };
    routes.push((await reviewWith(change, script)).findings[0].route);
  }
  expect(routes).toEqual(['human', 'drop']);
});

test('a finding is not fixed by a line that the change deleted', async () => {
  const { push } = branch(guarded(`${GUARD}\n`));
  const script = {
    ...finding([BUG]),
    file: () => ({ findings: [claimOf(BUG)] }),
    recheck: () => ({ status: 'fixed', explanation: 'A guard prevents it.', evidence: [old] }),
  };
  await push(guarded(''), script);
  expect((await push(guarded('  log(values);\n'), script)).findings).toMatchObject([{ state: 'open', route: 'post' }]);
});

const severity = fc.constantFrom(...SEVERITIES);
const claim = fc.record({
  line: fc.integer({ min: 1, max: 3 }),
  title: fc.constantFrom('Off by one', 'Wrong unit', 'Lost error'),
  origin: fc.constantFrom('file', 'cross-file'),
  severity,
});
const candidateOf = (given) => ({
  ...given,
  path: 'a.js',
  side: 'RIGHT',
  code: `line(${given.line});`,
  inDiff: true,
  pass: given.origin,
  category: 'correctness',
  body: 'It is wrong.',
  evidence: [],
});
const verdict = fc.option(
  fc.record({
    verdict: fc.constantFrom('confirmed', 'confirmed', 'plausible', 'refuted'),
    quotesHold: fc.boolean(),
    severity,
    repeats: fc.nat(12),
  }),
);
const round = fc.record({
  claims: fc.array(claim, { maxLength: 8 }),
  verdicts: fc.array(verdict, { minLength: 9, maxLength: 9 }),
});

function decided({ claims, verdicts }, before) {
  const earlier = before
    .filter(stands)
    .map((one) => ({ reported: one, finding: { ...one, state: 'open' }, located: true, stale: false }));
  const found = { units: [{ candidates: claims.map(candidateOf) }] };
  const { cases } = docketOf(found, earlier);
  // Any name at all, so that circles and names of nothing are tried too.
  const names = [...cases.map(({ name }) => name), ...earlier.map(({ finding }) => finding.id)];
  const ruled = cases.map((one, at) => {
    const given = verdicts[at % verdicts.length];
    return {
      ...one,
      verification: given && { ...given, repeats: names[given.repeats], evidence: [], explains: [], noticed: [] },
    };
  });
  const rulings = Object.fromEntries(
    ruled.map(({ name, verification }) => [name, { verification: verification ?? undefined }]),
  );
  const facts = { config: Config.parse({}), context: ReviewContext.parse({}), hasModel: true, skipped: new Set() };
  return {
    ruled,
    earlier,
    findings: decideFindings({ ...facts, found, earlier, judged: { rulings, rechecks: {} } }, []),
  };
}

test('every candidate is in the report exactly once with its reason, and only checked quotes end one', async () => {
  await fc.assert(
    fc.property(round, round, (first, second) => {
      const { findings, ruled, earlier } = decided(second, decided(first, []).findings);
      expect(new Set(findings.map(({ id }) => id)).size).toBe(findings.length);
      expect(findings).toHaveLength(earlier.length + ruled.filter(({ retried }) => !retried).length);
      for (const { line, title } of second.claims) {
        const isIt = (one) => one.line === line && one.title === title;
        expect(
          [...ruled.map(({ candidate }) => candidate), ...earlier.map(({ finding }) => finding)].some(isIt) ||
            earlier.some(({ finding }) => finding.claims.length > 1),
        ).toBe(true);
      }
      for (const one of findings) {
        expect(one.reason).not.toBe('');
        if (stands(one)) continue;
        const shown = findings.find(({ id }) => id === one.repeats);
        expect(
          shown
            ? stands(shown) && isAtLeast(shown.severity, one.severity)
            : one.verdict === 'refuted' && one.confidence < 0.1,
        ).toBe(true);
      }
      const confirmed = [...ruled.map(({ verification }) => verification), ...earlier.map(({ finding }) => finding)];
      for (const one of confirmed.filter((each) => each?.verdict === 'confirmed'))
        expect(tripsGate({ findings }, one.severity)).toBe(true);
    }),
    { numRuns: 1000 },
  );
});
