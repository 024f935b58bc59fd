import { expect, test } from 'vitest';
import { githubToken, noise, privateKey } from '../../secrets/made-up.ts';
import { checkChange } from './check-change.ts';

const SOURCES = {
  'a.ts': 'function f(a: number) {\n  const b = g(a, "x");\n  return b;\n}\n',
  'a.js': 'function f(a) {\n  const b = g(a, "x");\n  return b;\n}\n',
  'a.py': 'def f(a):\n    b = g(a, "x")\n    return b\n',
  'a.go': 'package p\nfunc f(a int) int {\n\tvar b = g(a, "x")\n\treturn b\n}\n',
  'a.rs': 'fn f(a: u8) -> u8 {\n    let b = g(a, "x");\n    b\n}\n',
  'A.java': 'class A {\n  int f(int a) {\n    int b = g(a, "x");\n    return b;\n  }\n}\n',
  'a.c': 'int f(int a) {\n  int b = g(a, "x");\n  return b;\n}\n',
  'A.cs': 'class A {\n  int F(int a) {\n    var b = g(a, "x");\n    return b;\n  }\n}\n',
  'a.rb': 'def f(a)\n  b = g(a, "x")\n  b\nend\n',
  'a.php': '<?php\nfunction f($a) {\n  $b = g(a, "x");\n  return $b;\n}\n',
};

const SLIPS = {
  'a lost bracket': [/"x"\)/, '"x"'],
  'a bracket too many': [/"x"\)/, '"x"))'],
  'a lost quotation mark': [/"x"/, '"x'],
  'a lost operand': [/"x"/, '1 +'],
  'two operators in a row': [/= g/, '= = g'],
  // Not in C, where a macro may take any tokens.
  'a lost comma': [/(?<!^int f.*\n.*)a, "x"/, '1 2'],
  'a lost end of a block': [/(\}|end)\n$/, ''],
  'a lost semicolon': [/(?<=(int b|let b|var b|\$b).*);/, ''],
  'a lost colon': [/(?<=def f\(a\)):/, ''],
};

test('each slip is reported in every language that minds it', async () => {
  const cases = Object.entries(SLIPS).flatMap(([slip, [pattern, replacement]]) =>
    Object.entries(SOURCES)
      .filter(([, text]) => pattern.test(text))
      .map(([name, text]) => ({ path: `${slip}/${name}`, text, edited: text.replace(pattern, replacement) })),
  );
  const files = (side) => Object.fromEntries(cases.map((each) => [each.path, each[side]]));
  const results = await checkChange(files('text'), files('edited'));
  expect(results.map(({ check, path }) => `${check} ${path}`).sort()).toEqual(
    cases.map(({ path }) => `syntax-error ${path}`).sort(),
  );
  // Only these have a parser of their own.
  expect(results.filter(({ path, exact }) => exact !== /\.(ts|js|py)$/.test(path))).toEqual([]);
});

test('a comma lost at the end of a line is reported on that line', async () => {
  const results = await checkChange({}, { 'a.ts': 'const a = {\n  b: f(1),\n  c: d.e\n  g: 2,\n};\n' });
  expect(results).toMatchObject([{ line: 3, body: expect.stringContaining('a `,` is missing') }]);
});

test('broken JSON and YAML are reported, and comments and templates are not', async () => {
  const results = await checkChange(
    { 'package.json': '{\n  "a": 1\n}\n' },
    {
      'package.json': '{\n  "a": 1\n  "b": 2\n}\n',
      'ci.yml': 'jobs:\n  a: 1\n   b: 2\n',
      'tsconfig.json': '{\n  // why\n  "a": [1,],\n}\n',
      'chart.yaml': '{{- if .Values.a }}\na: 1\n{{- end }}\n',
    },
  );
  expect(results.map(({ path }) => path)).toEqual(['ci.yml', 'package.json']);
  expect(results[1]).toMatchObject({ line: 3, side: 'RIGHT' });
});

test('an old error, a fixture, a macro and syntax that the grammar lacks are not reported', async () => {
  const results = await checkChange(
    { 'old.js': 'f(;\n' },
    {
      'old.js': 'g();\nf(;\n',
      'test/fixtures/a.js': 'f(;\n',
      'new.ts': "const a = await load<typeof import('node:os')>();\nexport type * from './b';\n",
      'flow.js': 'function f(a: ?string): Array<number> {\n  return [];\n}\n',
      'b.c': '#if A\nint f(int a) {\n#else\nint f(void) {\n#endif\n  return 0;\n}\n',
      'c.c': 'DEFINE(both, &=)\nDEFINE(either, |=)\n',
      'a.c': 'TEST_BEGIN(a) {\n  list_for_each(p, head) {\n    va_arg(ap, char *);\n  }\n}\nTEST_END\n',
    },
  );
  expect(results).toEqual([]);
});

const CONFLICT = `${'<'.repeat(7)} HEAD\na();\n${'='.repeat(7)}\nb();\n${'>'.repeat(7)} topic\n`;

test('a conflict is one finding, and an underlined heading or an example is none', async () => {
  const results = await checkChange(
    {},
    { 'a.js': `c();\n${CONFLICT}`, 'a.md': `Heading\n=======\n\`\`\`\n${CONFLICT}\`\`\`\n` },
  );
  expect(results).toMatchObject([
    { check: 'conflict-marker', path: 'a.js', line: 2, evidence: [{ line: 2 }, { line: 6 }] },
  ]);
});

test('a committed secret is reported once and without its value', async () => {
  const results = await checkChange(
    {},
    { 'a.js': `\nconst token = '${githubToken}';\n`, 'deploy/key.pem': privateKey },
  );
  expect(results).toMatchObject([
    {
      check: 'secret',
      path: 'a.js',
      line: 2,
      severity: 'critical',
      evidence: [{ quote: "const token = '[secret]';" }],
    },
    { check: 'secret', path: 'deploy/key.pem', line: 2, evidence: [{ quote: '[secret]' }] },
  ]);
  expect(JSON.stringify(results)).not.toContain(githubToken.slice(4));
});

test('a private key is reported once even if its first line is that of an earlier key', async () => {
  const [header, first, ...rest] = privateKey.split('\n');
  const rotated = [header, first, noise(64, 'b'), noise(64, 'c'), ...rest.slice(2)].join('\n');
  expect(await checkChange({ 'key.pem': privateKey }, { 'key.pem': rotated })).toMatchObject([
    { check: 'secret', line: 3, exact: true, evidence: [{ quote: '[secret]' }] },
  ]);
  const [[one], [other]] = await Promise.all([privateKey, rotated].map((key) => checkChange({}, { 'key.pem': key })));
  expect(one.fingerprint).not.toBe(other.fingerprint);
});

test('a module that moved with no edits is reported where an import was left behind', async () => {
  const [price, tax] = ['export const price = 1;\n', 'export function tax() {}\n'];
  const results = await checkChange(
    { 'price.js': price, 'tax.js': tax, 'cart.js': "import { tax } from './tax';\nimport { price } from './price';\n" },
    { 'price.js': null, 'shop/price.js': price, 'tax.js': null, 'tax/index.js': tax },
  );
  expect(results).toMatchObject([{ check: 'removed-symbol', exact: true, path: 'cart.js', line: 2 }]);
});

test('a secret that only moved, a placeholder, a local password and a test key are not reported', async () => {
  const results = await checkChange(
    { 'a.js': `const token = '${githubToken}';\n` },
    {
      'a.js': `export const renamed = '${githubToken}';\n`,
      'README.md': `GITHUB_TOKEN=ghp_${'x'.repeat(36)}\n`,
      'compose.env': 'URL=postgres://app:Xk29dk1@db:5432/app\n',
      'test/server.key': privateKey,
    },
  );
  expect(results).toEqual([]);
});
