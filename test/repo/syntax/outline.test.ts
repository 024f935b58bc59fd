import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { grammarOf } from '../../../lib/repo/syntax/languages.ts';
import { outline } from '../../../lib/repo/syntax/outline.ts';
import { MAX_PARSED_CHARACTERS } from '../../../lib/repo/syntax/parse.ts';

// In `definitions`, + is exported and - is not.
const SAMPLES = [
  {
    path: 'a.ts',
    text: `import d, { a as b } from './x';\nexport * from './y';\nexport const f = () => { const local = 1; };\nconst K = 1;
      export class A extends B<T> implements I { private p = 1; m() {} }\ninterface I { x: number }\nexport { K };`,
    definitions: '+function f, +variable K, +class A, -field A.p, +method A.m, -interface I, +field I.x',
    imports: ['./x: a,default', './y: * passed on'],
    supertypes: ['B', 'I'],
  },
  {
    path: 'a.tsx',
    text: `import { Row } from './row';\nexport function List() { return <Row />; }`,
    definitions: '+function List',
    imports: ['./row: Row'],
  },
  {
    path: 'a.js',
    text: `const { a, b: c } = require('./x');\nfunction f() {}\nfunction g() {}\nA.prototype.m = function () {};\nmodule.exports = { f };`,
    definitions: '+function f, -function g, +method A.m',
    imports: ['./x: a,b'],
  },
  {
    path: 'a.py',
    text: 'from .x import a as b\nimport os.path\nK = 1\nclass A(m.B[T], metaclass=M):\n  def _m(self):\n    local = 1\n',
    definitions: '+variable K, +class A, -method A._m',
    imports: ['.x: a', 'os.path: *'],
    supertypes: ['B'],
  },
  {
    path: 'a.go',
    text: 'package a\nimport "x/y"\ntype S struct{ F int }\ntype I interface{ M() }\nfunc (s *S) M() { var local = 1 }\nfunc f() {}',
    definitions: '+type S, +field S.F, +interface I, +method I.M, +method S.M, -function f',
    imports: ['x/y: *'],
  },
  {
    path: 'a.rs',
    text: 'pub use crate::a::{B, c as d};\npub struct S { f: i32 }\nimpl<T> Tr for S<T> { fn m(&self) {} }\nfn f() {}',
    definitions: '+class S, -field S.f, +method S.m, -function f',
    imports: ['crate::a: B,c passed on'],
    supertypes: ['Tr'],
  },
  {
    path: 'A.java',
    text: 'import a.b.C;\npublic class A extends B<T> implements I { private int x; public void m() { int local; } }',
    definitions: '+class A, -field A.x, +method A.m',
    imports: ['a.b.C: C'],
    supertypes: ['B', 'I'],
  },
  {
    path: 'a.cpp',
    text: '#include "x.h"\n#define K 1\nstatic int *f(int a) { int local; }\nint g(void);\nclass A : public B { int x; };\nvoid A::m() {}',
    definitions: '+variable K, -function f, +function g, +class A, +field A.x, +method A.m',
    imports: ['x.h: *'],
    supertypes: ['B'],
  },
  {
    path: 'A.cs',
    text: 'using X.Y;\nnamespace N { public class A : B { private int x; public void M() { var local = 1; } } }',
    definitions: '+module N, +class N.A, -field A.x, +method A.M',
    imports: ['X.Y: Y'],
    supertypes: ['B'],
  },
  {
    path: 'a.rb',
    text: "require_relative 'x'\nclass A < B\n  def ok?\n    local = 1\n  end\nend",
    definitions: '+class A, +method A.ok?',
    imports: ['x: *'],
    supertypes: ['B'],
  },
  {
    path: 'a.php',
    text: '<?php\nuse X\\C;\nclass A extends B { private $p = 1; public function m() {} }',
    definitions: '+class A, -field A.p, +method A.m',
    imports: ['X\\C: C'],
    supertypes: ['B'],
  },
];

describe('outline', () => {
  it.each(SAMPLES)('reads the definitions, imports and supertypes of $path', async (sample) => {
    const { definitions, imports, supertypes } = await outline(sample.path, sample.text);
    const described = definitions.map(
      ({ exported, kind, parent, name }) => `${exported ? '+' : '-'}${kind} ${parent ? `${parent}.` : ''}${name}`,
    );
    expect(described.join(', ')).toBe(sample.definitions);
    expect(imports.map(({ source, names, reexport }) => `${source}: ${names}${reexport ? ' passed on' : ''}`)).toEqual(
      sample.imports,
    );
    expect(supertypes.map(({ supertype }) => supertype)).toEqual(sample.supertypes ?? []);
  });

  it('finds uses in code, and not in comments or strings', async () => {
    const { uses } = await outline('a.ts', '// load 🙂\nconst text = "load é";\nstore.load(`${text} load`);');
    expect(uses).toEqual([
      { name: 'store', line: 3, column: 0, call: false, member: false },
      { name: 'load', line: 3, column: 6, call: true, member: true },
      { name: 'text', line: 3, column: 14, call: false, member: false },
    ]);
  });

  it('gives a definition its lines and its signature', async () => {
    const { definitions } = await outline(
      'A.java',
      'class A {\r\n  @Override\r\n  int m(int a) {\r\n    return a;\r\n  }\r\n}',
    );
    expect(definitions[1]).toMatchObject({ start: 2, line: 3, end: 5, signature: '@Override int m(int a)' });
  });

  it('has nothing to say about plain text or an oversize file', async () => {
    expect(await outline('notes.txt', 'function f() {}')).toBeUndefined();
    expect(await outline('a.js', 'f();'.repeat(MAX_PARSED_CHARACTERS))).toBeUndefined();
  });

  it('survives deep nesting', async () => {
    const { definitions } = await outline('a.js', `const a = ${'['.repeat(20_000)}${']'.repeat(20_000)};`);
    expect(definitions.map(({ name }) => name)).toEqual(['a']);
  });

  it('lists every grammar for the build', () => {
    const listed = JSON.parse(readFileSync(new URL('../../../lib/repo/syntax/grammars.json', import.meta.url), 'utf8'));
    const needed = SAMPLES.map(({ path }) => `tree-sitter-${grammarOf(path)}.wasm`);
    expect(listed.toSorted()).toEqual(['tree-sitter.wasm', ...needed].toSorted());
  });
});
