import { expect, test } from 'vitest';
import { scriptOf } from '../../../lib/sandbox/checks/command.ts';
import { findCommands } from '../../../lib/sandbox/checks/find-commands.ts';
import { changeOf } from '../../support/change.ts';

async function scriptsFor(before, after) {
  const change = await changeOf(before, after);
  return (await findCommands(change, Object.keys(after))).commands.map(scriptOf);
}

test("the base's scripts are written out, and only the tests that reach the change are run", async () => {
  const scripts = {
    typecheck: 'npx tsc -p .',
    lint: 'npm run lint:js',
    'lint:js': 'eslint .',
    test: 'TZ=UTC vitest --coverage --config unit.config.ts test/',
  };
  const before = {
    'package.json': JSON.stringify({ scripts }),
    'src/cart.ts': "import { tax } from './tax.js';\n",
    'test/order.test.ts': "import '../src/cart.ts';\n",
    'test/far.test.ts': "import '../src/far.ts';\n",
  };
  const after = { 'src/tax.ts': '1\n', 'package.json': '{"scripts":{"lint":"true","test":"true"}}' };
  expect(await scriptsFor(before, after)).toEqual([
    'tsc -p .',
    'eslint .',
    'TZ=UTC vitest run --passWithNoTests --config unit.config.ts ./test/order.test.ts',
  ]);
});

test('with no scripts, the tools that a package depends on are run in its folder, and odd names stay names', async () => {
  const root = { scripts: { test: 'turbo test' }, devDependencies: { typescript: '5', eslint: '9', jest: '29' } };
  const before = { 'package.json': JSON.stringify(root), 'my app/package.json': '{}', 'my app/tsconfig.json': '{}' };
  expect(await scriptsFor(before, { "my app/-it's $(x).test.ts": '1\n' })).toEqual([
    "cd './my app' && tsc --noEmit",
    String.raw`cd './my app' && eslint './-it'\''s $(x).test.ts'`,
    String.raw`cd './my app' && jest --ci --passWithNoTests --runTestsByPath './-it'\''s $(x).test.ts'`,
  ]);
});

test('a test script keeps its build and loses its linter, and a bare linter gets only the changed files', async () => {
  const scriptsOf = (scripts) =>
    scriptsFor({ 'package.json': JSON.stringify({ scripts }), 'a.test.js': '' }, { 'a.js': '1\n' });
  expect(await scriptsOf({ lint: 'eslint', test: 'npm run lint && tsc && mocha' })).toEqual([
    'eslint ./a.js',
    'tsc && mocha ./a.test.js',
  ]);
  expect(await scriptsOf({ unit: 'borp', test: 'npm run unit && tstyche' })).toEqual(['borp ./a.test.js']);
});

test('a Python project gets the tools that it names, and unittest if it names no runner', async () => {
  const files = { 'shop/tax.py': '', 'tests/test_cart.py': 'from shop import tax\n', 'tests/test_far.py': '' };
  const after = { 'shop/tax.py': 'RATE = 1\n' };
  const named = '[tool.mypy]\n[tool.ruff]\n[tool.pytest.ini_options]\n# flake8\n';
  expect(await scriptsFor({ ...files, 'pyproject.toml': named }, after)).toEqual([
    'mypy --no-error-summary --no-pretty ./shop/tax.py',
    'ruff check --no-fix --force-exclude --output-format concise ./shop/tax.py',
    'python3 -m pytest -q --tb=short -rfE --continue-on-collection-errors ./tests/test_cart.py',
  ]);
  expect(await scriptsFor({ ...files, 'setup.py': '' }, after)).toEqual(['python3 -m unittest ./tests/test_cart.py']);
});

test('a Go module is vetted, and the changed package is tested before its importers', async () => {
  const before = {
    'go.mod': 'module example.com/shop\n',
    'tax/tax_test.go': '',
    'cart/cart.go': 'import (\n\t"example.com/shop/tax"\n)\n',
    'cart/cart_test.go': '',
    'far/far_test.go': '',
  };
  expect(await scriptsFor(before, { 'tax/tax.go': 'package tax\n' })).toEqual([
    'go vet ./...',
    'go test -count=1 -vet=off ./tax ./cart',
  ]);
});

test('a manifest that is broken, or that only the head has, names no command', async () => {
  expect(await scriptsFor({ 'package.json': '{' }, { 'a.test.js': '1\n' })).toEqual([]);
  expect(await scriptsFor({}, { 'package.json': '{"scripts":{"lint":"x"}}', 'a.js': '1\n' })).toEqual([]);
});
