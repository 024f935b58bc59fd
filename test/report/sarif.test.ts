import { createRequire } from 'node:module';
import { Ajv } from 'ajv';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { sarifReport } from '../../lib/report/sarif.ts';
import { sampleFinding, sampleQuestion, sampleReport } from '../support/report.ts';
import { hostileText, reportFullOf } from './hostile.ts';

const schema = createRequire(import.meta.url)('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json');
// The schema calls itself draft 4, but of that draft's own keywords it uses only `id`.
const { $schema, id, ...definitions } = schema;
const formats = { uri: URL.canParse, 'uri-reference': /^(?:[\w.~/-]|%[\dA-F]{2})*$/, 'date-time': true };
const validate = new Ajv({ strict: false, unicodeRegExp: false, formats }).compile(definitions);

function validRun(report) {
  const log = JSON.parse(sarifReport(report, '1.2.3'));
  validate(log);
  expect(validate.errors).toBeNull();
  return log.runs[0];
}
const resultOf = (overrides) => validRun(sampleReport({ findings: [sampleFinding(overrides)] })).results[0];

test('the schema refuses what is not SARIF', () => {
  expect(validate({ version: '2.1.0', runs: [{ tool: {} }] })).toBe(false);
});

test('each finding that stands is a result of its category’s rule', () => {
  const findings = [
    sampleFinding({ category: 'security', severity: 'critical' }),
    sampleQuestion(),
    sampleFinding({ route: 'drop' }),
    sampleFinding({ state: 'fixed' }),
  ];
  const { results, tool, invocations } = validRun(sampleReport({ findings }));
  expect(results.map(({ ruleId, ruleIndex, level }) => [ruleId, tool.driver.rules[ruleIndex].id, level])).toEqual([
    ['assay/security', 'assay/security', 'error'],
    ['assay/compatibility', 'assay/compatibility', 'note'],
  ]);
  expect(tool.driver.rules[1].properties['security-severity']).toBe('9.5');
  expect(results[0].relatedLocations[0].physicalLocation.region).toEqual({ startLine: 5, endLine: 5 });
  expect(results[1].message.text).toMatch(/Needs a human: Does any.*src\/cart\.ts:7 \(before this change\)/s);
  expect(invocations[0].executionSuccessful).toBe(true);
});

test('a fingerprint outlasts a move and new wording', () => {
  expect(resultOf({ line: 90, title: 'Other' }).partialFingerprints).toEqual(resultOf({}).partialFingerprints);
});

test('a fix replaces its lines, or deletes them with their line feed', () => {
  const replacement = (suggestion) =>
    resultOf({ startLine: 3, suggestion }).fixes[0].artifactChanges[0].replacements[0];
  expect(replacement('a\n')).toEqual({ deletedRegion: { startLine: 3, endLine: 4 }, insertedContent: { text: 'a' } });
  expect(replacement('')).toEqual({ deletedRegion: { startLine: 3, startColumn: 1, endLine: 5, endColumn: 1 } });
});

test('a finding on removed lines points at its file, by an encoded path, and has no fix', () => {
  const { locations, fixes } = resultOf({ side: 'LEFT', path: 'c:/é #1.ts' });
  expect(locations[0].physicalLocation).toMatchObject({
    artifactLocation: { uri: 'c%3A/%C3%A9%20%231.ts' },
    region: { startLine: 1 },
  });
  expect(fixes).toBeUndefined();
});

test('a message holds no placeholder, link or mention', () => {
  expect(resultOf({ title: '{0} [a](1) @octocat', body: '' }).message.text).toBe('{{0}} \\[a\\](1) `@octocat`');
});

test('an incomplete review is an unsuccessful invocation that says why', () => {
  const [invocation] = validRun(sampleReport({ status: 'partial', problems: ['Out of time.'] })).invocations;
  expect(invocation.executionSuccessful).toBe(false);
  expect(invocation.toolExecutionNotifications).toContainEqual({ level: 'error', message: { text: 'Out of time.' } });
});

test('any text in any field gives valid SARIF', async () => {
  await fc.assert(
    fc.property(hostileText, (text) => {
      expect(validRun(reportFullOf(text)).results).toHaveLength(3);
    }),
    { numRuns: 20 },
  );
});
