import type { ChangedFile } from '../../change/changed-files.ts';
import { changedLines } from '../../change/hunks.ts';
import { type Definition, isCallable } from '../../syntax/definitions.ts';
import { type Language, languageOf } from '../../syntax/languages.ts';
import { outline } from '../../syntax/outline.ts';
import { isFixture } from '../result.ts';

export interface Removed {
  file: ChangedFile;
  language: Language;
  definition: Definition;
  /** A method or field, which is reached through its class. */
  member: boolean;
  /** The definition that took its place. */
  successor?: Definition;
}

/** Names that still mean something once a file's own version of them is gone. */
const BUILT_IN: Partial<Record<Language, string>> = {
  javascript: `window document navigator location history self name event screen fetch require module exports __dirname
    __filename Node Element Text Window Document Range Image Comment Selection Notification Record Partial Required Omit
    Pick Readonly Awaited Parameters ReturnType NonNullable describe it test expect before after beforeEach afterEach`,
  python: `abs aiter all anext any ascii bin bool breakpoint bytes callable chr compile dict dir enumerate filter float format
    hash help id input int isinstance iter len list map max min next object open print range repr reversed round set sorted
    str sum super tuple type vars zip ExceptionGroup`,
  go: 'any clear comparable min max init main _',
  rust: 'Result Option Box Vec String Default From Into Iterator main drop matches dbg todo',
  java: 'Record Module Process Thread Object String Error Exception toString equals hashCode clone values valueOf name',
  'c-sharp': 'ToString Equals GetHashCode Task Action Func Range Index Lock',
  cpp: 'main assert bool true false NULL min max MIN MAX static_assert offsetof isnan isinf strdup strndup strlcpy strlcat',
  ruby: `Array Hash String Symbol Object Kernel Module Class Integer Float Time Set Data Proc IO File Range to_s inspect
    initialize hash dup clone freeze tap then send format open`,
  php: 'str_contains str_starts_with str_ends_with array_is_list __construct',
};

const isBuiltIn = (name: string, language: Language) =>
  (BUILT_IN[language] ?? '').split(/\s+/).includes(name) ||
  (language === 'javascript' && (name in globalThis || name in Object.prototype)) ||
  (language === 'python' && /^__.*__$|^(File|Timeout|Connection|Permission|ModuleNot)\w*Error$/.test(name));

/** Where fields are not declared, any assignment can make one. */
const DECLARES_FIELDS = /^(go|rust|java|c-sharp|cpp|php)$/;
const isPrototype = ({ kind, signature }: Definition) => kind === 'function' && signature.endsWith(';');

/** The definitions that a file had and has no longer, under any signature. */
export async function removedDefinitions(file: ChangedFile): Promise<Removed[]> {
  const language = languageOf(file.oldPath);
  const { added, removed } = changedLines(file.hunks);
  if (!language || removed.length === 0 || isFixture(file.oldPath)) return [];
  const before = await outline(file.oldPath, file.before.join('\n'));
  const after = await outline(file.path, file.after.join('\n'));
  if (!before || !after) return [];

  const real = (definition: Definition) => language !== 'cpp' || !isPrototype(definition);
  const kept = new Set(after.definitions.filter(real).map(({ name }) => name));
  const old = new Set(before.definitions.map(({ name }) => name));
  const [addedLines, removedLines] = [new Set(added), new Set(removed)];
  const arrivals = after.definitions.filter(({ name, line }) => addedLines.has(line) && !old.has(name));
  const seen = new Set<string>();

  return before.definitions.filter(real).flatMap((definition) => {
    const { name, kind, parent, line, signature } = definition;
    if (kept.has(name) || !removedLines.has(line) || kind === 'module' || name === parent) return [];
    if (isBuiltIn(name, language) || seen.has(name)) return [];
    seen.add(name);
    const holder = before.definitions.find((other) => other.name === parent && other.kind !== 'module');
    const enclosed = [
      ...before.closures,
      ...before.definitions.filter((other) => other !== definition && isCallable(other.kind)),
    ];
    if (enclosed.some(({ start, end }) => start < line && line < end)) return [];
    const member = kind === 'method' || kind === 'field';
    if (member && (!parent || (holder && !kept.has(parent)))) return [];
    // An enumerator of C and a constant of Ruby need no qualifier, but the members of an object literal have no class.
    if (kind === 'field' && !DECLARES_FIELDS.test(language) && !/^[A-Z]/.test(name)) return [];

    const hunk = file.hunks.find(({ oldStart, oldCount }) => oldStart <= line && line < oldStart + oldCount);
    const successor = arrivals.find(
      (other) =>
        hunk &&
        other.line >= hunk.newStart &&
        other.line < hunk.newStart + hunk.newCount &&
        other.parent === parent &&
        other.signature.replaceAll(other.name, '') === signature.replaceAll(name, ''),
    );
    // A base class from a library may supply what the class no longer does.
    const inherits =
      before.supertypes.some((each) => each.name === parent) || after.supertypes.some((each) => each.name === parent);
    const saysSo = /^(java|c-sharp|cpp)$/.test(language) || (language === 'rust' && /^pub\b/.test(signature));
    const overrides = /\b[oO]verride\b/.test(signature) || (inherits && !saysSo && !successor && definition.exported);
    return member && kind === 'method' && overrides ? [] : { file, language, definition, member, successor };
  });
}
