import { posix } from 'node:path';
import type { Evidence } from '../../../findings/finding.ts';
import type { Change } from '../../change/change.ts';
import type { ChangedFile } from '../../change/changed-files.ts';
import { changedLines } from '../../change/hunks.ts';
import { skipByName } from '../../paths/file-kinds.ts';
import type { Match } from '../../snapshot.ts';
import { type Language, languageOf } from '../../syntax/languages.ts';
import { outline } from '../../syntax/outline.ts';
import { evidenceAt, isFixture } from '../result.ts';
import { mentionsInCode } from './mentions.ts';
import { type Removed, removedDefinitions } from './removed-definitions.ts';
import { escaped, moduleOf, type Reader, staleUses } from './stale-uses.ts';

const MAX_NAMES = 500;
const MAX_FILES_FOR_A_NAME = 60;
const MAX_PARSED_FILES = 300;

/** A module that passes on another's names, or makes them up when asked. */
const OPEN_MODULE =
  /^export \*(?! as)|^from \S+ import \*|^def __getattr__|\bglobals\(\)|^module\.exports = (?!\{)|^\s*\.\.\.(require\(|\w+,?$)|Object\.assign\((module\.)?exports/m;
const OPEN_CLASS = /\b(__getattr__|method_missing|define_method|__call(Static)?|__get|setattr|Deref)\b|@Delegate\b/;

/** Other languages whose definitions this one can use. */
const NEIGHBOURS: Partial<Record<Language, RegExp>> = {
  java: /\.(kts?|scala|groovy)$/,
  'c-sharp': /\.(fs|vb)$/,
  cpp: /\.(rs|zig)$/,
};
const DECLARES =
  '\\b([Cc]lass|[Ii]nterface|object|trait|enum|type|[Mm]odule|fun|fn|def|va[lr]|let|member|Function|Sub) ';

const usesModules = ({ language, member }: Removed) => !member && (language === 'javascript' || language === 'python');
const wordPattern = (name: string, before = '') => new RegExp(`${before}(?<![\\w$])${escaped(name)}(?![\\w$])`);

/** Lombok and records make `getName()`, `setName()` and `name()` from a field. */
function isAccessor({ language, definition, file }: Removed): boolean {
  const field = /^(?:get|set|is|with)([A-Z]\w*)$|^(builder|toBuilder|log)$/.exec(definition.name);
  const text = file.after.join('\n');
  return (
    language === 'java' &&
    field !== null &&
    text.includes('lombok') &&
    new RegExp(`\\b${field[1] ?? ''}\\b`, 'i').test(text)
  );
}

/** Whether something at the head may still provide the name. In doubt it does, and the check stays quiet. */
function isProvided(removed: Removed, readers: Reader[], matches: Match[]): boolean {
  const { file, language, definition, member } = removed;
  const text = file.after.join('\n');
  if (usesModules(removed)) {
    const own = readers.find(({ path }) => path === file.path);
    const bound = own?.mentions.some(({ role }) => role === 'import' || role === 'binding');
    const lazy = new RegExp(`['"]${escaped(definition.name)}['"]\\s*:`).test(text);
    const twin = matches.some(({ path }) => path !== file.path && moduleOf(path) === moduleOf(file.oldPath));
    return Boolean(bound) || lazy || twin || OPEN_MODULE.test(text);
  }
  if (member && (OPEN_CLASS.test(text) || isAccessor(removed))) return true;
  const isNear = (path: string) => language !== 'go' || member || posix.dirname(path) === posix.dirname(file.oldPath);
  const defines = ({ path, outline, mentions }: Reader) =>
    isNear(path) &&
    (outline.definitions.some(
      ({ name, line }) =>
        name === definition.name && !mentions.some((each) => each.line === line && each.role === 'declaration'),
    ) ||
      (member &&
        mentions.some(({ role }) => role === 'binding') &&
        (path === file.path || /^(javascript|python|ruby)$/.test(language))) ||
      outline.imports.some(
        ({ reexport, names, source }) =>
          reexport && names.includes(definition.name) && !/^(crate|self|super)\b/.test(source),
      ));
  // `attr_reader :name`, a macro's argument, assembly and grammar files define names where no outline shows them.
  const symbol = wordPattern(definition.name, ':(?<!::)');
  const hidden = ({ path, text: line }: Match) =>
    (NEIGHBOURS[language]?.test(path) && wordPattern(definition.name, DECLARES).test(line)) ||
    (language === 'ruby' && languageOf(path) === 'ruby' && symbol.test(line)) ||
    (language === 'cpp' &&
      (/\.(s|asm|inc|def|in|y|l|m|mm|ac|cmake)$|Makefile|CMakeLists/i.test(path) ||
        (/^\s*(#\s*define\s+|[A-Z_]+\()/.test(line) &&
          wordPattern(definition.name, '(define\\s+|^[A-Z_]+\\()').test(line))));
  return readers.some(defines) || matches.some(hidden);
}

/** A line that the change added to the file, such as a new `#include`, may bring the name in from a library. */
function gainedLibrary(files: ChangedFile[], language: Language, path: string): boolean {
  const file = files.find((each) => each.path === path);
  const opens = { cpp: /^\s*#\s*include\s*</, 'c-sharp': /^\s*using [\w.]+;/, ruby: /^\s*(require|include|extend) / };
  const pattern = opens[language as keyof typeof opens] ?? /^\s*(import|use) .*\*;/;
  return Boolean(file && changedLines(file.hunks).added.some((line) => pattern.test(file.after[line - 1] ?? '')));
}

export type StillUsed = Removed & { uses: Evidence[] };

/** Definitions that the change removed or renamed while code at the head seems to need them, by names and grammars alone. */
export async function removedSymbols(change: Change, files: ChangedFile[], signal?: AbortSignal): Promise<StillUsed[]> {
  const candidates: Removed[] = [];
  for (const file of files) {
    signal?.throwIfAborted();
    if (candidates.length < MAX_NAMES) candidates.push(...(await removedDefinitions(file)));
  }
  candidates.splice(MAX_NAMES);
  if (candidates.length === 0) return [];
  const names = new Set(candidates.map(({ definition }) => definition.name));
  const { matches, cut } = await change.head.search([...names], {
    wholeWord: true,
    maxBytes: 16 * 1024 * 1024,
    signal,
  });
  const byName = new Map([...names].map((name) => [name, [] as Match[]]));
  for (const match of matches) {
    const words = match.text.slice(0, 2000).match(/[\p{L}\p{N}_$]+/gu) ?? [];
    for (const word of new Set(
      words.flatMap((each) => [each, `${each}?`, `${each}!`, `#${each}`, each.replace(/^\$/, '')]),
    ))
      byName.get(word)?.push(match);
  }

  const parsed = new Map<string, Reader | undefined>();
  async function parse(paths: string[]): Promise<void> {
    for (const [path, content] of await change.head.readMany(paths.filter((each) => !parsed.has(each)))) {
      signal?.throwIfAborted();
      if (content.kind !== 'text' || parsed.size >= MAX_PARSED_FILES) continue;
      const [shape, mentions] = [await outline(path, content.text), await mentionsInCode(path, content.text, names)];
      parsed.set(path, shape && mentions && { path, lines: content.lines, outline: shape, mentions });
    }
  }

  const results: StillUsed[] = [];
  for (const removed of candidates) {
    const { file, language, definition } = removed;
    const found = byName.get(definition.name) ?? [];
    const sources = [...new Set(found.map(({ path }) => path))].filter((path) => languageOf(path) === language);
    const paths = sources
      .toSorted((a, b) => Number(b === file.path) - Number(a === file.path))
      .slice(0, MAX_FILES_FOR_A_NAME);
    // Imports say where a name comes from. Elsewhere, only a look at every file shows that nothing defines it.
    if (!usesModules(removed) && (cut || sources.length > paths.length)) continue;
    await parse(paths);
    const readers = paths.flatMap((path) => {
      const reader = parsed.get(path);
      return reader ? { ...reader, mentions: reader.mentions.filter(({ name }) => name === definition.name) } : [];
    });
    if (readers.length < paths.length || isProvided(removed, readers, found)) continue;
    const uses = readers
      .filter(({ path }) => !isFixture(path) && !skipByName(path) && !gainedLibrary(change.files, language, path))
      .flatMap((reader) =>
        [...new Set(staleUses(removed, reader).map(({ line }) => line))].map((line) =>
          evidenceAt(reader.path, reader.lines, line),
        ),
      );
    if (uses.length > 0) results.push({ ...removed, uses });
  }
  return results;
}
