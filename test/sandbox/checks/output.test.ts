import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { compare, placesIn, problemsIn, steadyLines } from '../../../lib/sandbox/checks/output.ts';

const problems = (output) => problemsIn(steadyLines(output));

test.each([
  ['tsc', (line, name) => `a.ts(${line},7): error TS2304: Cannot find name '${name}'.`],
  [
    'ESLint',
    (line, name) => `/tmp/assay-sandbox-x1/check/a.js\n  ${line}:7  error  '${name}' is not defined  no-undef`,
  ],
  ['mypy', (line, name) => `a.py:${line}: error: Name "${name}" is not defined  [name-defined]`],
  ['go vet', (line, name) => `vet: ./a.go:${line}:2: undefined: ${name}`],
  ['go test', (line, name) => `--- FAIL: Test_${name} (0.0${line}s)\n    a_test.go:${line}: got 1`],
  ['pytest', (line, name) => `FAILED test_a.py::test_${name} - assert ${line} == 0`],
  ['Vitest', (line, name) => ` FAIL  a.test.ts > ${name}\nAssertionError: no\n ❯ a.test.ts:${line}:3`],
  ['TAP', (line, name) => `not ok ${line} - ${name}\n  duration_ms: ${line}.5`],
  ['an unknown tool', (line, name) => `Error: ${name} is wrong at line ${line}`],
])('of what %s says, a problem that only moved is not new', (_, say) => {
  const { added } = compare(problems(`${say(5, 'old')}\n${say(9, 'fresh')}`), problems(say(3, 'old')));
  expect(added.map(({ text }) => text)).toEqual([expect.stringContaining('fresh')]);
});

test('a second problem like an old one is new, and it is the one in a new place', () => {
  const [old, fresh] = [8, 2].map((line) => `a.py:${line}:1: F821 Undefined name`);
  expect(compare(problems(`${fresh}\n${old}`), problems(old)).added).toMatchObject([{ text: fresh }]);
});

test("colours, times, the sandbox's folders and secrets are taken out", () => {
  const token = `ghp_${'aB3dE6gH9'.repeat(4)}`;
  const lines = steadyLines(`\x1b[31m/tmp/assay-sandbox-Ab1/check/a.js:3\x1b[0m failed (12ms)\nsent ${token}`);
  expect(lines[0]).toBe('a.js:3 failed');
  expect(lines[1]).not.toContain(token);
});

test('only lines of files that the head has are places', () => {
  const paths = new Map(['web/a.ts', 'b.py', 'tax/c_test.go'].map((path) => [path, {}]));
  const text = 'a.ts(3,1): no\n  File "b.py", line 4\n    c_test.go:5: no\n  at f (../../etc/x.js:6:1)';
  expect(placesIn(text, 'web', paths)).toEqual([
    { path: 'b.py', line: 4 },
    { path: 'web/a.ts', line: 3 },
    { path: 'tax/c_test.go', line: 5 },
  ]);
});

test('each problem is either shared or new, and none is new beside itself', () => {
  const line = fc.constantFrom('a.ts(1,1): x', 'a.ts(2,1): x', 'not ok 1 - b', '  detail', 'ok 2', 'FAILED t::c', '');
  const output = fc.array(line).map(problemsIn);
  fc.assert(
    fc.property(output, output, (head, base) => {
      const { shared, added } = compare(head, base);
      expect(new Set([...shared, ...added])).toEqual(new Set(head));
      expect(shared.length).toBeLessThanOrEqual(base.length);
      expect(compare(head, head).added).toEqual([]);
    }),
  );
});
