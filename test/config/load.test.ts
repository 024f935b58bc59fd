import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { loadConfigFile } from '../../lib/config/disk.ts';
import { ConfigError, loadConfig, parseConfig, readConfig, snapshotReader } from '../../lib/config/load.ts';
import { Config } from '../../lib/config/schema.ts';
import { changeIn } from '../support/change.ts';
import { createRepository, scratchFolder } from '../support/repository.ts';

const load = (text, options) => parseConfig(Buffer.from(text), 'assay.yml', options);
const read = (text) => load(text).config;
const readerOf = (files) => async (path) => files[path] && Buffer.from(files[path]);

function problemsIn(text) {
  try {
    load(text);
    return [];
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return error.message.split('\n');
  }
}

describe('problems', () => {
  test('are all reported together, each with its line and the nearest key', () => {
    const text = `ignor: [a]
triggers:
  drafts: maybe
  skip_label: wip
maxCostUsd: 3
thresholds:
  autoPost: 8
paths:
  - instructions: Look.
gate: sometimes
`;
    expect(problemsIn(text)).toEqual([
      'assay.yml:1: "ignor" is not a key. Did you mean "ignore"?',
      'assay.yml:3: triggers.drafts is "maybe", but it must be true or false.',
      'assay.yml:4: "triggers.skip_label" is not a key. Did you mean "skipLabel"?',
      'assay.yml:5: "maxCostUsd" is not a key. "maxCostUsd" belongs under "limits".',
      'assay.yml:7: thresholds.autoPost is 8, but it must be at most 1.',
      'assay.yml:9: paths[0].match has no value. Give it one, or remove the entry.',
      'assay.yml:10: gate is "sometimes", but it must be one of off, critical, major, minor.',
    ]);
  });

  test.each([
    ['limits: {maxCostUsd: "1,500"}', '"1,500", which could mean 1500 or 1.5'],
    ['limits: {maxCostUsd: €5}', '"€5", but it must be a number of US dollars'],
    ['limits: {maxCostUsd: 0}', 'must be above 0'],
    ['limits: {maxTurns: 2.5}', 'must be a whole number'],
    ['ignore: a, b', 'could be one item or several'],
    ['ignore: [src\\lib]', 'Separate folders with "/"'],
    ['ignore:\n  - *.md', 'Put *.md in quotes'],
    ['ignore:\n  - !keep.md', 'Put !keep.md in quotes'],
    ['triggers:\n\tdrafts: true', 'indented with a tab'],
    ['ignore:\n\t- a\ntriggers:\n\tpush: no', ':2: This line is indented with a tab'],
    ['```yaml\ngate: off\n```', ':1: This is the fence of a Markdown code block'],
    ['gate: off\ngate: major', '"gate" is set twice'],
    ['gate: off\n---\ngate: major', 'A second YAML document'],
    ['thresholds: {needsHuman: 0.9}', 'must not be above autoPost (0.8)'],
    ['- a', 'The file is a list'],
    ['__proto__: {gate: major}', '"__proto__" is not a key'],
    ['\x00\x01\x02', 'not text'],
  ])('name the cause in %j', (text, cause) => {
    expect(problemsIn(text)[0]).toContain(cause);
  });

  test('include any attempt to name a host', () => {
    expect(problemsIn('baseUrl: https://example.com')[0]).toContain('Only the deployment names hosts');
    expect(problemsIn('tickets: {jiraUrl: "https://example.com"}')[0]).toContain('Only the deployment names hosts');
    expect(problemsIn('models: {file: "https://example.com/m"}')[0]).toContain('must be the name of a model');
    expect(problemsIn('tickets: {jira: ["https://example.com"]}')[0]).toContain('the part of a ticket id');
  });

  test('include a file past its limits', () => {
    const doubling = Array.from({ length: 30 }, (_, at) => `a${at + 1}: &a${at + 1} [*a${at}, *a${at}]`);
    expect(problemsIn(`# ${'x'.repeat(65_536)}`)[0]).toContain('larger than 64 KiB');
    expect(problemsIn(`a0: &a0 x\n${doubling.join('\n')}`)[0]).toContain('aliases cannot be expanded');
    expect(problemsIn(`ignore: [&a x${', *a'.repeat(101)}]`)[0]).toContain('100 aliases');
    expect(problemsIn(`ignore: ${'['.repeat(30_000)}${']'.repeat(30_000)}`).join()).toContain('20 levels of nesting');
    expect(problemsIn(`ignore: [${'a,'.repeat(201)}]`)[0]).toContain('more than 200 items');
    expect(problemsIn('ignore: &a [*a]')).toHaveLength(1);
  });
});

describe('values', () => {
  test.each([
    [
      'triggers: {push: no, drafts: "Yes", skipLabel: no}',
      { triggers: { push: false, drafts: true, skipLabel: 'no' } },
    ],
    ['triggers: {branches: [1.10], labels: 5}', { triggers: { branches: ['1.10'], labels: ['5'] } }],
    ['limits: {maxCostUsd: "$5", timeoutSeconds: 15m}', { limits: { maxCostUsd: 5, timeoutSeconds: 900 } }],
    ['limits: {maxCostUsd: "2,5", maxTurns: "5"}', { limits: { maxCostUsd: 2.5, maxTurns: 5 } }],
    ['thresholds: {autoPost: 70%}', { thresholds: { autoPost: 0.7 } }],
    ['gate: no\nsandbox: no\nminSeverity: Major', { gate: 'off', sandbox: { enabled: false }, minSeverity: 'major' }],
    ['models: {verify: m}', { models: { verify: { model: 'm', effort: 'medium' } } }],
    ['ignore: &all [a]\nsensitivePaths: *all', { sensitivePaths: ['a'] }],
  ])('are understood in %j', (text, expected) => {
    expect(read(text)).toMatchObject(expected);
  });

  test.each(['', '# nothing\n', '---\n', 'triggers:\nignore:\n'])('are the defaults in %j', (text) => {
    expect(read(text)).toEqual(Config.parse({}));
  });

  const TEXT = 'instructions: |\n  Prices are in €.\n  Mind the café.\nignore: [a]\n';
  test.each([
    ['a byte-order mark', `\ufeff${TEXT}`],
    ['CRLF', TEXT.replaceAll('\n', '\r\n')],
    ['UTF-16LE', iconv.encode(TEXT, 'utf-16le', { addBOM: true })],
    ['UTF-16BE and no mark', iconv.encode(TEXT, 'utf-16be')],
    ['a stray byte in a comment', Buffer.concat([Buffer.from(`${TEXT}# `), Buffer.of(0x92)])],
    ['Windows-1252', iconv.encode(TEXT, 'windows-1252')],
  ])('read the same with %s', (_, bytes) => {
    expect(read(bytes)).toEqual(Config.parse({ instructions: 'Prices are in €.\nMind the café.\n', ignore: ['a'] }));
  });

  test.each([
    ['windows-1251', 'Суммы всегда хранятся в копейках, а не в рублях.'],
    ['koi8-r', 'Суммы всегда хранятся в копейках, а не в рублях.'],
    ['windows-1250', 'Částky se vždy ukládají v haléřích, nikoli v korunách.'],
    ['windows-1253', 'Τα ποσά αποθηκεύονται πάντα σε λεπτά και όχι σε ευρώ.'],
    ['windows-1254', 'Tutarlar her zaman kuruş olarak saklanır, lira olarak değil.'],
    ['gbk', '金额始终以分为单位存储，而不是以元为单位。'],
    ['big5', '金額一律以分為單位儲存，而不是以元為單位。'],
    ['shift_jis', '金額は常に円単位の整数で保存してください。'],
    ['euc-kr', '금액은 항상 원 단위의 정수로 저장해야 합니다.'],
    ['windows-1252', 'Größe, ação, été'],
    ['utf-8', '检查价格'],
  ])('in %s are read rightly, with no notice', async (encoding, text) => {
    const bytes = iconv.encode(`gate: major\rinstructions: ${text}\r`, encoding);
    expect(await readConfig(bytes, 'assay.yml')).toMatchObject({ config: { instructions: text }, notices: [] });
  });

  test.each([
    ['gbk', '检查价格'],
    ['shift_jis', '価格を確認'],
    ['cp866', 'Суммы всегда хранятся в копейках, а не в рублях.'],
    ['cp850', 'Beträge werden immer in Cent gespeichert.'],
    ['windows-874', 'จำนวนเงินจะถูกเก็บเป็นสตางค์เสมอ'],
    ['iso-8859-2', 'Kwoty są zawsze przechowywane w groszach, a nie w złotych.'],
  ])('in %s, where detection is not sure, get a notice', async (encoding, text) => {
    const { notices } = await readConfig(iconv.encode(`gate: major\ninstructions: ${text}\n`, encoding), 'assay.yml');
    expect(notices).toEqual([expect.stringMatching(/^assay.yml:2 .*as UTF-8/)]);
  });

  test('refuse a glob whose braces stand for too much', () => {
    expect(() => load('ignore: ["v{1..5000}"]')).toThrow(/assay.yml:1: .*at most 1000 patterns/);
  });

  test('survive being printed and read again', async () => {
    const name = fc.oneof(
      fc.constantFrom('no', 'null', '~', '1.10', '$5', '*.md'),
      fc.stringMatching(/^\w[\w/.*-]{0,12}$/),
    );
    const written = fc.record({
      ignore: fc.array(name),
      triggers: fc.record({ drafts: fc.boolean(), skipLabel: name }),
      instructions: fc.string(),
      maxInlineComments: fc.nat(50),
      limits: fc.record({ maxCostUsd: fc.integer({ min: 1, max: 1e7 }).map((mills) => mills / 1000) }),
    });
    await fc.assert(
      fc.property(written, fc.constantFrom(stringify, JSON.stringify), (input, print) => {
        const config = Config.parse(input);
        expect(read(print(config))).toEqual(config);
      }),
      { numRuns: 40 },
    );
  });

  test('of any kind give a configuration or a ConfigError', async () => {
    const keys = fc.constantFrom(...Object.keys(Config.shape), 'match', 'model', 'autoPost', 'maxCostUsd', '<<');
    const pieces = fc.oneof(
      keys,
      fc.constantFrom(': ', '\n', '\n  ', '- ', '[', ']', '{', '}', '&a ', '*a', '? ', '5'),
    );
    const texts = fc.oneof(
      fc.array(pieces, { maxLength: 20 }).map((each) => each.join('')),
      fc
        .dictionary(keys, fc.oneof(fc.jsonValue(), fc.dictionary(keys, fc.jsonValue())))
        .map((each) => JSON.stringify(each)),
    );
    await fc.assert(fc.property(texts, (text) => problemsIn(text).every((line) => line.startsWith('assay.yml'))));
  });
});

describe("the deployment's limits", () => {
  const limits = { maxCostUsd: 8, timeoutSeconds: 600, maxTurns: 10, maxDebtCostUsd: 1 };

  test('can be lowered and not raised', () => {
    const { config, notices } = load('limits: {maxCostUsd: 50, maxTurns: 4}\ndebt: {maxCostUsd: 9}', { limits });
    expect(config.limits).toEqual({ maxCostUsd: 8, timeoutSeconds: 600, maxTurns: 4 });
    expect(config.debt.maxCostUsd).toBe(1);
    expect(notices[0]).toBe("limits.maxCostUsd is 50, above this deployment's limit, so 8 applies.");
  });

  test('apply where there is no file', async () => {
    expect(await loadConfig(readerOf({}), { limits })).toMatchObject({
      config: { limits: { maxCostUsd: 8 } },
      notices: [],
    });
  });
});

describe('the file', () => {
  test('may be named .yaml, and a second one gets a notice', async () => {
    const yaml = { '.github/assay.yaml': 'gate: major' };
    expect((await loadConfig(readerOf(yaml))).config.gate).toBe('major');
    const both = await loadConfig(readerOf({ ...yaml, '.github/assay.yml': 'gate: minor' }));
    expect(both).toMatchObject({
      config: { gate: 'minor' },
      notices: [expect.stringContaining('assay.yaml is not read')],
    });
  });

  test('is read through a symlink inside the commit, and never through one that leaves it', async () => {
    const { dir, commit } = createRepository({ 'shared.yml': 'gate: major', '.github/x': '' });
    symlinkSync('../shared.yml', join(dir, '.github/assay.yml'));
    const base = commit();
    symlinkSync('../../outside.yml', join(dir, '.github/assay.yaml'));
    const { trusted, head } = await changeIn(dir, { base, head: commit() });
    expect((await loadConfig(snapshotReader(trusted))).config.gate).toBe('major');
    await expect(loadConfig(snapshotReader(head))).rejects.toThrow('does not lead to a file of the repository');
  });

  test('that --config names must be a file', async () => {
    const dir = scratchFolder();
    await expect(loadConfigFile(dir)).rejects.toThrow('This is a folder');
    await expect(loadConfigFile(join(dir, 'none.yml'))).rejects.toThrow('There is no such file');
  });
});
