import { posix } from 'node:path';
import { isTest } from '../paths/file-kinds.ts';
import { languageOf } from '../syntax/languages.ts';

const UNPARSED_CODE = /\.(vue|svelte|kt|scala|swift|dart|ex|erl|hs|lua|m|mm|zig|clj|groovy)$/;
const ASIDE = /(^|\/)(docs?|examples?|samples?)\//i;
const FOLDER_MODULE = /^(index|__init__|mod)$/;
const KEYWORDS = new Set(
  `abstract and any are assert async await bool boolean break case catch char class const continue def default del
  describe double elif else end enum err except expect export extends false final finally float fn for from func
  function has impl implements import include instanceof int interface let long mut new nil none not null number
  object override package private protected pub public raise require return self sizeof static str string struct super
  switch test that the this throw throws true try type typeof undefined unsigned use using var void when while with
  yield`.split(/\s+/),
);

/** Code that ships: not a test, a document or an example. */
export const isSource = (path: string): boolean =>
  (languageOf(path) !== undefined || UNPARSED_CODE.test(path)) && !isTest(path) && !ASIDE.test(path);

/** What other files call this one: `a/parse.test.ts` is `parse`, and `a/index.ts` is `a`. */
export function stemOf(path: string): string {
  const [base = ''] = posix.basename(path).replace(/^\./, '').split('.');
  const stem = base.replace(/^test_|[_-](test|spec)$|(?<=[a-z])Tests?$/g, '');
  return FOLDER_MODULE.test(stem) && path.includes('/') ? posix.basename(posix.dirname(path)) : stem;
}

/** The lower-case words of a name in any casing, without a plural's s. */
export const wordsOf = (name: string): string[] =>
  (name.match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?[\p{Ll}\p{Lo}]+/gu) ?? []).map((word) =>
    word.toLowerCase().replace(/(?<=..[^s])s$/, ''),
  );

/** The same for `tool-registry`, `toolRegistry` and `TOOL_REGISTRY`. */
export const spellingOf = (name: string): string => wordsOf(name).join('');

const MAX_LINE = 1000;

export const identifiersIn = (line: string): string[] =>
  (line.slice(0, MAX_LINE).match(/(?<![\p{L}\p{N}_])[\p{L}_][\p{L}\p{N}_]{2,79}/gu) ?? []).filter(
    (name) => !KEYWORDS.has(name.toLowerCase()),
  );

/** Quoted text that is more than one identifier: a route, a key, an event, a message. */
export const literalsIn = (line: string): string[] =>
  [...line.slice(0, MAX_LINE).matchAll(/(["'`])(.*?)\1/g)]
    .map((match) => /\w.*\w/.exec(match[2] ?? '')?.[0] ?? '')
    .filter((text) => /^[ -~]{5,80}$/.test(text) && /\W/.test(text) && /[a-z]{2}/i.test(text));
