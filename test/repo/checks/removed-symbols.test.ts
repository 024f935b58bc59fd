import { expect, test } from 'vitest';
import { checkChange } from './check-change.ts';

/** In each case the first file defines `Gone` or `gone`, and the last one uses it. */
const BROKEN = {
  'a TypeScript import': { 'a.ts': 'export function gone() {}\n', 'b.ts': "import { gone } from './a.js';\ngone();\n" },
  'a namespace import': {
    'a/index.ts': 'export const gone = 1;\n',
    'b.ts': "import * as all from './a';\nall.gone;\n",
  },
  'a require': {
    'a.js': 'function gone() {}\nmodule.exports = { gone };\n',
    'b.js': "const { gone } = require('./a');\n",
  },
  'a required module': { 'a.js': 'exports.gone = () => 1;\n', 'b.js': "const a = require('./a');\na.gone();\n" },
  'a re-export': { 'a.ts': 'export type Gone = 1;\n', 'index.ts': "export type { Gone } from './a.ts';\n" },
  'a TypeScript method': {
    'a.ts': 'export class Cart {\n  gone() {}\n}\n',
    'b.ts': "import { Cart } from './a.ts';\nconst c = new Cart();\nc.gone();\n",
  },
  'a Python import': { 'app/a.py': 'def gone():\n    pass\n', 'b.py': 'from app.a import gone\n' },
  'a Python module': { 'app/a.py': 'def gone():\n    pass\n', 'app/b.py': 'from . import a\na.gone()\n' },
  'a Python script': { 'a.py': 'def gone():\n    pass\n', 'b.py': 'import a\nprint(a.gone())\n' },
  'a Python method': {
    'a.py': 'class Cart:\n    def gone(self):\n        pass\n',
    'b.py': 'from a import Cart\ndef f(cart: Cart):\n    cart.gone()\n',
  },
  'a Go function': { 'p/a.go': 'package p\nfunc gone() {}\n', 'p/b.go': 'package p\nfunc f() { gone() }\n' },
  'a Go package': {
    'p/a.go': 'package p\nfunc Gone() {}\n',
    'b.go': 'package main\nimport "m/a Go package/p"\nfunc f() { p.Gone() }\n',
  },
  'a Go method': {
    'a.go': 'package p\ntype Cart struct{}\nfunc (c *Cart) Gone() {}\n',
    'b.go': 'package p\nfunc f(c *Cart) { c.Gone() }\n',
  },
  'a Rust use': { 'src/a.rs': 'pub fn gone() {}\n', 'src/main.rs': 'use crate::a::gone;\nfn main() { gone(); }\n' },
  'a Rust path': {
    'src/a.rs': 'pub fn gone() {}\n',
    'src/main.rs': 'mod a;\nfn main() { println!("{}", a::gone()); }\n',
  },
  'a Java method': {
    'Cart.java': 'class Cart {\n  int gone() { return 1; }\n}\n',
    'B.java': 'class B { int f(Cart cart) { return cart.gone(); } }\n',
  },
  'a Java class': { 'p/A.java': 'package p;\nclass Gone {}\n', 'p/B.java': 'package p;\nclass B { Gone field; }\n' },
  'a C function': {
    'a.c': 'int gone(void) { return 1; }\n',
    'a.h': 'int gone(void);\n',
    'b.c': '#include "a.h"\nint f(void) { return gone(); }\n',
  },
  'a C macro': { 'a.h': '#define Gone 1\n', 'b.c': 'int f(void) { return Gone; }\n' },
  'a C++ method': {
    'a.hpp': 'struct Cart {\n  int gone() { return 1; }\n};\n',
    'b.cpp': 'int f(Cart &c) { return c.gone(); }\n',
  },
  'a C# method': {
    'A.cs': 'class Prices {\n  public static int Gone() => 1;\n}\n',
    'B.cs': 'class B { int F() => Prices.Gone(); }\n',
  },
  'a Ruby method': { 'a.rb': 'class Cart\n  def gone\n  end\nend\n', 'b.rb': 'cart = Cart.new\ncart.gone\n' },
  'a Ruby function': { 'a.rb': 'def gone(x)\nend\n', 'b.rb': "require_relative 'a'\nputs gone(1)\n" },
  'a PHP function': { 'a.php': '<?php\nfunction gone() {}\n', 'b.php': '<?php\necho gone();\n' },
  'a PHP method': {
    'a.php': '<?php\nclass Cart {\n  function gone() {}\n}\n',
    'b.php': '<?php\n$c = new Cart();\n$c->gone();\n',
  },
};

test('a rename that leaves a use behind is reported, for each kind of use', async () => {
  // The cases share a repository, each with a folder and a name of its own.
  const cases = Object.entries(BROKEN).map(([kind, files], index) =>
    Object.entries(files).map(([path, text]) => [`${kind}/${path}`, text.replace(/gone/gi, `$&${index}`)]),
  );
  const renamed = cases.map(([[path, text]]) => [path, text.replace(/(g)one/gi, '$1rown')]);
  const results = await checkChange(Object.fromEntries(cases.flat()), Object.fromEntries(renamed));
  expect(results.map(({ path, evidence }) => [path, evidence[0].path]).sort()).toEqual(
    cases.map((files) => [files[0][0], files.at(-1)[0]]).sort(),
  );
  expect(results.flatMap(({ path, exact }) => (exact ? path : []))).toEqual([
    'a TypeScript import/a.ts',
    'a re-export/a.ts',
  ]);
  for (const { side, title } of results) expect(`${side} ${title}`).toMatch(/^RIGHT `gone\d+` was renamed/i);
});

const IMPORTED = {
  'a.ts': 'export const kept = 1;\nexport function gone() {}\n',
  'b.ts': "import { gone } from './a.ts';\n",
};

test('a removal is anchored on the removed line and quotes the use', async () => {
  expect(await checkChange(IMPORTED, { 'a.ts': 'export const kept = 1;\n' })).toMatchObject([
    {
      path: 'a.ts',
      line: 2,
      side: 'LEFT',
      evidence: [
        { path: 'b.ts', line: 1, quote: "import { gone } from './a.ts';" },
        { path: 'a.ts', line: 2, source: 'base' },
      ],
    },
  ]);
});

test('a deleted file, and a symbol that moved without its importer, are reported', async () => {
  expect(await checkChange(IMPORTED, { 'a.ts': null })).toHaveLength(1);
  expect(
    await checkChange(IMPORTED, { 'a.ts': 'export const kept = 1;\n', 'c.ts': 'export function gone() {}\n' }),
  ).toHaveLength(1);
});

test('a use in the same file is reported', async () => {
  const results = await checkChange(
    { 'a.py': 'def gone():\n    pass\n\nprint(gone())\n' },
    { 'a.py': 'print(gone())\n' },
  );
  expect(results).toMatchObject([{ side: 'LEFT', line: 1 }]);
});

const SOUND = {
  'a re-export keeps it': [
    IMPORTED,
    { 'a.ts': "export { gone } from './c.ts';\n", 'c.ts': 'export function gone() {}\n' },
  ],
  "a file takes the place of a folder's index": [
    { 'lib/a/index.js': 'var gone = 1;\n', 'lib/b.js': '' },
    {
      'lib/a/index.js': null,
      'lib/a.mjs': 'export const gone = [];\n',
      'lib/b.js': "import { gone } from './a.mjs';\n",
    },
  ],
  'a star keeps it': [IMPORTED, { 'a.ts': "export * from './c.ts';\n", 'c.ts': 'export function gone() {}\n' }],
  'the name comes from elsewhere or is only talked about': [
    { ...IMPORTED, 'b.ts': "import { gone } from 'library';\ngone();\n", 'c.ts': "// gone\nconst a = 'gone';\n" },
    { 'a.ts': 'export const kept = 1;\n' },
  ],
  'a parameter has the name': [
    { 'a.js': 'const gone = 1;\nfunction f(gone) {\n  return gone;\n}\n' },
    { 'a.js': 'function f(gone) {\n  return gone;\n}\n' },
  ],
  'a pattern binds the name': [
    { 'a.rs': 'fn gone() {}\nfn f(a: Option<u8>) { if let Some(gone) = a { g(gone); } }\n' },
    { 'a.rs': 'fn f(a: Option<u8>) { if let Some(gone) = a { g(gone); } }\n' },
  ],
  'a Java class was rewritten in Kotlin': [
    { 'p/Money.java': 'package p;\nclass Money {}\n', 'p/Till.java': 'package p;\nclass Till { Money sum; }\n' },
    { 'p/Money.java': null, 'p/Money.kt': 'package p\nclass Money\n' },
  ],
  'a C# class was rewritten in F#': [
    { 'Money.cs': 'public class Money {}\n', 'Till.cs': 'class Till { Money sum; }\n' },
    { 'Money.cs': null, 'Money.fs': 'type Money() = class end\n' },
  ],
  'a JavaScript module was rewritten in TypeScript': [
    { 'a.js': 'export function gone() {}\n', 'b.js': "import { gone } from './a.js';\n" },
    { 'a.js': null, 'a.ts': 'export const gone = (count: number): number => count;\n' },
  ],
  'a Python module was rewritten in Cython': [
    { 'app/a.py': 'def gone():\n    pass\n', 'b.py': 'from app.a import gone\n' },
    { 'app/a.py': null, 'app/a.pyx': 'cpdef int gone():\n    return 1\n' },
  ],
  'a C function was rewritten in Rust': [
    { 'a.c': 'int gone(void) { return 1; }\n', 'b.c': 'int f(void) { return gone(); }\n' },
    { 'a.c': null, 'a.rs': '#[no_mangle]\npub extern "C" fn gone() -> i32 { 1 }\n' },
  ],
  'another PHP namespace has the name': [
    {
      'a.php': '<?php\nnamespace App\\Old;\nclass Gone {}\n',
      'b.php': '<?php\nnamespace App\\Gone;\nnew Psr7\\Gone();\n',
    },
    { 'a.php': null },
  ],
  'an overload remains': [
    { 'A.java': 'class A {\n  void f() {}\n  void f(int a) { f(a); }\n}\n' },
    { 'A.java': 'class A {\n  void f(int a) { f(a); }\n}\n' },
  ],
  'it moved within its package': [
    { 'a.go': 'package p\nfunc gone() {}\n', 'b.go': 'package p\nfunc f() { gone() }\n' },
    { 'a.go': 'package p\n', 'b.go': 'package p\nfunc f() { gone() }\nfunc gone() {}\n' },
  ],
  'the language now has it': [
    { 'a.go': 'package p\nfunc min(a, b int) int { return a }\nvar x = min(1, 2)\n' },
    { 'a.go': 'package p\nvar x = min(1, 2)\n' },
  ],
  'a base class may have it': [
    { 'a.py': 'class A(Base):\n    def save(self):\n        pass\n    def f(self):\n        self.save()\n' },
    { 'a.py': 'class A(Base):\n    def f(self):\n        self.save()\n' },
  ],
  'a macro is only tested for': [
    { 'a.h': '#define GONE 1\n', 'b.c': '#ifdef GONE\nint a;\n#endif\n' },
    { 'a.h': '\n' },
  ],
  'attr_reader makes it': [
    { 'a.rb': 'class A\n  def size\n    @size\n  end\n  def f\n    size\n  end\nend\n' },
    { 'a.rb': 'class A\n  attr_reader :size\n  def f\n    size\n  end\nend\n' },
  ],
};

test.each(Object.entries(SOUND))('a removal is not reported when %s', async (_, [files, changes]) => {
  expect(await checkChange(files, changes)).toEqual([]);
});
