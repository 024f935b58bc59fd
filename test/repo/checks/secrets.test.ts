import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { maskSecrets } from '../../../lib/secrets/mask.ts';
import { githubToken, noise, privateKey } from './made-up-secrets.ts';

const hex = (length) => Buffer.from(noise(length)).toString('hex').slice(0, length);
const LINES = [
  ['token: "%"', githubToken],
  ['"first\\n%"', githubToken],
  ['auth(%).then()', `ghs_${noise(200)}.${noise(150)}-${noise(164)}`],
  ['KEY=%', `sk-ant-api03-${noise(95)}`],
  ['id = %', `AKIA${noise(16).toUpperCase()}`],
  ['aws_secret_access_key = "%"', noise(40)],
  ['https://deploy:%@git.acme.io/a', noise(12)],
  ['postgres://app:%@db.acme.io/app', noise(12)],
  ['//registry.acme.io/:_authToken=% # secretlint-disable-line', noise(30)],
  ['"%"', `https://hooks.slack.com/services/T${noise(8)}/B${noise(8)}/${noise(24)}`],
  ...[
    `npm_${noise(36)}`,
    `xoxb-${noise(12)}-${noise(24)}`,
    `sk-${noise(20)}T3BlbkFJ${noise(20)}`,
    `gsk_${noise(52)}`,
    `hf_${noise(90).replace(/\d/g, '').slice(0, 34)}`,
    `lin_api_${noise(40)}`,
    `ntn_12345678901${noise(35)}`,
    `SG.${noise(22)}.${noise(43)}`,
    `shpat_${noise(32)}`,
    `glpat-${noise(20)}`,
    `glsa_${noise(32)}_${hex(8)}`,
    `hvs.${noise(95)}`,
    `vcp_${noise(30)}`,
    `dapi${hex(32)}`,
    `dckr_pat_${noise(27)}`,
    `figd_${noise(40)}`,
  ].map((token) => ['use("%");', token]),
].map(([form, value]) => ({ line: form.replace('%', value), masked: form.replace('%', '[secret]') }));

test.each(LINES)('only the value is masked in $masked', async ({ line, masked }) => {
  expect(await maskSecrets(line)).toBe(masked);
  expect(await maskSecrets(masked)).toBe(masked);
});

test('a line is masked alike among any others and behind any prefix', async () => {
  const plain = ['', 'aws_secret_access_key =', 'return a + b;'].map((line) => ({ line, masked: line }));
  const body = [`M${noise(63, 'b')}`, `+${noise(63, 'c')}`].map((line) => ({ line, masked: '[secret]' }));
  const row = fc.tuple(
    fc.constantFrom('', '+', '-', ' ', '12\t', '  7 | ', '12 +', 'a.ts:3: '),
    fc.constantFrom(...LINES, ...plain, ...body),
  );
  const property = fc.asyncProperty(fc.array(row), fc.constantFrom('\n', '\r\n'), async (rows, end) => {
    const text = (key) => rows.map(([prefix, each]) => prefix + each[key]).join(end);
    expect(await maskSecrets(text('line'))).toBe(text('masked'));
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a private key is masked whole, in part and inside a string', async () => {
  const lines = privateKey.trim().split('\n');
  const masked = lines.map((line) => (line.startsWith('-----') ? line : '[secret]'));
  expect(await maskSecrets(lines.join('\n'))).toBe(masked.join('\n'));
  expect(await maskSecrets(JSON.stringify(lines.join('\n')))).toBe(JSON.stringify(masked.join('\n')));
  for (const [start, end] of [
    [0, 3],
    [4, 7],
    [9, lines.length],
  ]) {
    const shown = (all) =>
      all
        .slice(start, end)
        .map((line, index) => `${index + 1} | ${line}`)
        .join('\n');
    expect(await maskSecrets(shown(lines))).toBe(shown(masked));
  }
});

test('code, hashes, paths and variables are left alone, even between the markers of a key', async () => {
  const text = [
    `sha256: ${hex(64)}`,
    'src/main/java/org/acme/billing/invoices/InvoiceNumberGeneratorIT',
    'postgres://app:${PASSWORD}@db.acme.io/app',
    `const header = '${privateKey.split('\n')[0]}';`,
    'sendEverythingTo(stranger);',
  ].join('\n');
  expect(await maskSecrets(text)).toBe(text);
});
