import { spawnSync } from 'node:child_process';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { globMatcher, hasTooManyAlternatives } from '../../lib/repo/paths/globs.ts';
import { createRepository } from '../support/repository.ts';

it.each([
  [['*.md'], 'docs/deep/a.md', true],
  [['docs'], 'docs/deep/a.md', true],
  [['docs/'], 'web/docs/a.md', true],
  [['docs/'], 'web/docs', false],
  [['/docs'], 'web/docs/a.md', false],
  [['./docs'], 'docs/a.md', true],
  [['docs/*'], 'docs/deep/a.md', true],
  [['docs/**'], 'docs/.hidden/a.md', true],
  [['app/(marketing)/**'], 'app/(marketing)/page.js', true],
  [['app/(marketing)/**'], 'app/marketing/page.js', false],
  [['app/\\[id\\]/*.{js,ts}'], 'app/[id]/page.ts', true],
  [['#*#'], '#draft#', true],
  [['**/*.{js,ts}'], 'a.ts', true],
  [['{src,lib/{a,b}}/(x)/**'], 'lib/b/(x)/a.ts', true],
  [['v{1..3}'], 'v2/a.ts', true],
  [['{{name}}/*.py'], '{{name}}/a.py', true],
  [['docs', '!docs/keep.md'], 'docs/keep.md', false],
  [['**', '!docs'], 'docs/deep/a.md', false],
  [['*', '!*/', '!*.js'], 'src/a.md', true],
  [['*', '!*/', '!*.js'], 'src/a.js', false],
  [[], 'a.js', false],
])('%j against %s is %s', (patterns, path, expected) => {
  expect(globMatcher(patterns)(path)).toBe(expected);
});

it('braces that stand for too much are not written out', () => {
  const [many, range] = ['{a,b}'.repeat(40), '{1..99999}'];
  expect([many, range, '{a,b}/{1..9}'].map(hasTooManyAlternatives)).toEqual([true, true, false]);
  expect(globMatcher([many, range])('a')).toBe(false);
});

it('patterns match what git check-ignore does, and one with "!" takes back at least as much', async () => {
  const names = ['a', 'A', 'ab', 'a.js', '.a', '(a)', '[a]', 'a|b', '+(a)', '@a', '$a', 'a b', 'a+', '^a', 'é'];
  const paths = [...names, ...names.flatMap((top) => names.flatMap((name) => [`${top}/${name}`, `a/${top}/${name}`]))];
  const wild = ['*', '**', '?b', '*.js', 'a*', '*a*', '[ab]', '[!a]', '[a-c]*', '\\[a\\]', '(*)', '[[:upper:]]'];
  const slash = fc.constantFrom('', '', '/');
  const glob = fc
    .tuple(slash, fc.array(fc.constantFrom(...names, ...wild), { minLength: 1, maxLength: 3 }), slash)
    .map(([start, parts, end]) => start + parts.join('/') + end);
  const lists = await fc.sample(
    fc.tuple(fc.array(glob, { minLength: 1, maxLength: 2 }), fc.option(glob, { freq: 2 })),
    {
      numRuns: 150,
      seed: 1,
    },
  );
  const patternsOf = ([globs, back]) => (back && !/^\*+\/$/.test(back) ? [...globs, `!${back}`] : globs);
  const { dir } = createRepository(
    Object.fromEntries(lists.map((list, n) => [`${n}/.gitignore`, patternsOf(list).join('\n')])),
  );
  const { stdout } = spawnSync('git', ['-c', 'core.ignoreCase=false', 'check-ignore', '--no-index', '-z', '--stdin'], {
    cwd: dir,
    input: lists.flatMap((_, n) => paths.map((path) => `${n}/${path}\0`)).join(''),
    encoding: 'utf8',
  });
  const ignored = new Set(stdout.split('\0'));
  expect(ignored.size).toBeGreaterThan(1000);
  for (const [n, patterns] of lists.map(patternsOf).entries()) {
    const back = patterns.filter((pattern) => pattern.startsWith('!')).map((pattern) => pattern.slice(1));
    const [matches, takenBack] = [globMatcher(patterns), globMatcher(back)];
    // To git, a class is one byte.
    const asked = paths.filter((path) => !path.includes('é') || !patterns.join().includes('[!a]'));
    const byGit = asked.filter((path) => ignored.has(`${n}/${path}`) && !takenBack(path));
    expect(asked.filter(matches), patterns.join(' ')).toEqual(byGit);
  }
});
