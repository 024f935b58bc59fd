import { expect, test } from 'vitest';
import { OTHER_TOKENS, VENDOR_TOKENS } from '../../secrets/made-up.ts';
import { assay } from '../../support/command.ts';
import { quoteOf, scriptedModel } from '../../support/model.ts';
import { createRepository } from '../../support/repository.ts';
import { checkChange } from './check-change.ts';

/** Sound code that a grammar, an older parser or a search for passwords takes for a fault. */
const SOUND = {
  'text.tsx': "export const Terms = () => <p>Terms & conditions you've accepted</p>;",
  'variance.ts': 'export interface Box<out T, in U> { get(u: U): T }',
  'modern.ts':
    "import defer * as a from 'a';\nawait using b = open();\nclass C<const T> { @d accessor e = {} satisfies T }",
  'cast.ts': 'const a = <string>b;\nconst id = <T>(c: T) => c;\nexport = id;',
  'types.d.ts': "export const a: number;\ndeclare module 'b' { export default function (): void }",
  'flow.js':
    '// @flow\ntype Props = {| +items: ?Array<string> |};\nexport function size(a: Props): number { return 1; }',
  'component.js': '// @flow\nexport default component Terms(name: string) { return <p>{name}</p>; }',
  'sloppy.cjs': '#!/usr/bin/env node\nwith (a) { var await = 010; }\nreturn;',
  'data.mjs': "import a from './a.json' with { type: 'json' };\nconst b = /[\\p{L}--[a-z]]/v;",
  'address.js': "export const url = 'postgres://'+user+':'+password+'@'+host+'/shop';",
  'modern.py':
    'type A[T = int] = list[T]\nb = f"{c["d"]!r:>{e}}" + t"{c}"\ntry:\n    pass\nexcept* (F, G):\n    pass\ntry:\n    pass\nexcept F, G:\n    pass',
  'old.py': 'print "a"\nexec "b"',
  'address.py': 'url = f"postgres://{user}:{password}@{host}/shop"\nold = "mysql://%s:%s@%s" % parts',
  'modern.go': 'package p\ntype Set[T comparable] = map[T]bool\nvar a = new(1 + 2)\nfunc f() { for range 3 {} }',
  'address.go': 'package p\nvar url = fmt.Sprintf("postgres://%s:%s@%s", user, password, host)',
  'modern.rs':
    'unsafe extern "C" { pub safe fn a(); }\nfn b() -> impl Sized + use<> { if let Some(c) = d() && c > 1 { let _ = (&raw const c, c"e"); } }',
  'Modern.java':
    'import module java.base;\nvoid main() {\n  switch (a) { case B(int _, var c) when c > 1 -> {} case null, default -> {} }\n}',
  'Modern.cs':
    'static class A {\n  extension(string b) { public int C => 1; }\n  static int[] D { get; set => field = [.. value]; }\n  static void E<T>(T f) where T : allows ref struct { g?.H = $$"""{{f}}"""; }\n}',
  'Address.cs': 'class A { string b = $"mongodb://{user}:{password}@{host}"; }',
  'modern.c': 'constexpr unsigned _BitInt(7) a = 1\'0;\nconst char b[] = {\n#embed "b.bin"\n};\nint new, class;',
  'modern.cpp':
    'export module a;\nstruct B { int operator[](this auto&& self, int c, int d) { if consteval { return 1; } return 2; } };',
  'view.h': '@interface View : NSObject\n- (void)draw:(int)size;\n@end',
  'modern.rb':
    'def a(*, **, &) = b(*, **, &)\nc in {d: Integer => e, **nil}\nurl = "redis://#{user}:#{password}@#{host}"',
  'modern.php':
    '<?php\nclass A { public private(set) string $b { get => $this->b |> trim(...); } }\nnew A()->c();\n$url = "mysql://$user:$password@$host";',
  'tsconfig.json': '{ /* why */ "a": [1,], }',
  'stack.yaml': 'a: !Sub "${b}"\nc: &d { e: 1 }\nf:\n  <<: *d\n---\nurl: postgres://app:${PASSWORD}@db.acme.io/app',
};
const sources = (files) => Object.fromEntries(Object.entries(files).map(([path, text]) => [path, `${text}\n`]));
const starting = (path) => ({ json: '{}\n', php: '<?php\n', go: 'package p\n' })[path.split('.').at(-1)] ?? '\n';

test.each([
  ['new', {}],
  ['edited', Object.fromEntries(Object.keys(SOUND).map((path) => [path, starting(path)]))],
])('nothing is posted on sound code in a file that is %s', async (_, files) => {
  const results = await checkChange(files, sources(SOUND));
  expect(results.filter(({ exact, check }) => exact || check === 'secret')).toEqual([]);
});

test("a vendor's token is exact, and a shape that may be public is only a claim", async () => {
  const tokens = [...VENDOR_TOKENS, ...OTHER_TOKENS];
  const results = await checkChange({}, sources(Object.fromEntries(tokens.map((token, at) => [`${at}.env`, token]))));
  const found = (exact) =>
    results.flatMap((each) => (each.exact === exact ? tokens[Number.parseInt(each.path, 10)] : []));
  expect(found(true).sort()).toEqual(VENDOR_TOKENS.toSorted());
  expect(found(false).sort()).toEqual(OTHER_TOKENS.toSorted());
});

const SLIP = 'func f() { g(1 }';

async function reviewed(changes, env) {
  const { dir, write } = createRepository({ 'a.ts': 'export const a = 1;\n', 'b.ts': "import { a } from './a.ts';\n" });
  write(sources(changes));
  const flags = ['--format', 'json', '--fail-on', 'minor', ...(env ? [] : ['--no-model'])];
  const { status, json } = await assay(['review', ...flags], { cwd: dir, env });
  return [
    status,
    ...json()
      .findings.map(({ path, route }) => `${route} ${path}`)
      .sort(),
  ];
}

test('with no model, what is exact is posted and fails the review', async () => {
  const changes = { 'a.ts': 'export const b = 1;', 'c.py': 'def f(:', 'd.ts': 'f((1);', 'package.json': '{ "a" 1 }' };
  expect(await reviewed(changes)).toEqual([1, ...Object.keys(changes).map((path) => `post ${path}`)]);
});

test('with no model, a guess is a question and fails nothing', async () => {
  expect(await reviewed({ 'a.go': `package p\n${SLIP}` })).toEqual([0, 'human a.go']);
});

test.each([
  ['confirmed', [1, 'post a.go']],
  ['refuted', [0, 'drop a.go']],
])('a guess that the verifier has %s ends like any claim', async (verdict, expected) => {
  const verify = () => ({ verdict, explanation: 'The line shows it.', evidence: [quoteOf('a.go', SLIP)] });
  const { env } = await scriptedModel({ verify });
  expect(await reviewed({ 'a.go': `package p\n${SLIP}` }, env)).toEqual(expected);
});
