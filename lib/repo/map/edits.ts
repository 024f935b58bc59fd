import type { ChangedFile } from '../change/changed-files.ts';
import { changedLines, rowsOf } from '../change/hunks.ts';
import { isProse, isTest } from '../paths/file-kinds.ts';
import { pushTo } from '../push-to.ts';
import { type Definition, isCallable } from '../syntax/definitions.ts';
import { type Outline, outline } from '../syntax/outline.ts';
import { isSource } from './names.ts';
import { focusOn } from './resolve/focus.ts';
import { type Source, sourceOf } from './resolve/source.ts';

const MAX_FILES = 150;
const MAX_LINES = 1500;
const PARSED_CHARACTERS = 3_000_000;

export interface ChangedSymbol extends Definition {
  /** `holder` is a class or type with a change among its members. */
  change: 'removed' | 'signature' | 'body' | 'added' | 'holder';
  /** It is no longer exported. */
  hidden?: boolean;
}

/** What the change did to one file. */
export interface Edit {
  file: ChangedFile;
  /** Of the new side, or of a deleted file's old side. */
  outline: Outline | undefined;
  before: Source | undefined;
  after: Source | undefined;
  /** The identifiers of its code, as opposed to the words of its comments. */
  names: Set<string> | undefined;
  symbols: ChangedSymbol[];
  added: string[];
  removed: string[];
  /** The unchanged lines of its hunks. */
  nearby: string[];
}

export const breaksUsers = ({ change }: ChangedSymbol): boolean => change === 'removed' || change === 'signature';

const keyOf = ({ parent, name }: Definition) => `${parent} ${name}`;

function signaturesOf(definitions: Definition[]): Map<string, string[]> {
  const signatures = new Map<string, string[]>();
  // Reformatting moves spaces and trailing commas, and breaks nobody.
  for (const each of definitions) pushTo(signatures, keyOf(each), each.signature.replace(/,(?= ?[)}\]])|[ ;]/g, ''));
  return signatures;
}

function touched(definitions: Definition[], lines: number[]): Definition[] {
  const changed = new Set(lines);
  return definitions.filter(({ start, end }) => {
    for (let line = start; line <= end; line++) if (changed.has(line)) return true;
    return false;
  });
}

function changedSymbols(file: ChangedFile, before: Definition[], after: Definition[]): ChangedSymbol[] {
  const { added, removed } = changedLines(file.hunks);
  const [old, current] = [signaturesOf(before), signaturesOf(after)];
  const symbols = new Map<string, ChangedSymbol>();
  for (const definition of [...touched(after, added), ...touched(before, removed)]) {
    const key = keyOf(definition);
    if (symbols.has(key) || definition.kind === 'module') continue;
    const [was, is] = [old.get(key), current.get(key)];
    const { kind } = definition;
    let change: ChangedSymbol['change'] =
      isCallable(kind) || kind === 'variable' || kind === 'field' ? 'body' : 'holder';
    if (!is) change = 'removed';
    else if (!was) change = 'added';
    else if (was.some((signature) => !is.includes(signature))) change = 'signature';
    symbols.set(key, { ...definition, change });
  }
  return [...symbols.values()].map((symbol) => {
    // Taking `export` away removes a symbol as far as its users can tell.
    const hidden = !symbol.exported && before.some((each) => each.exported && keyOf(each) === keyOf(symbol));
    return hidden ? { ...symbol, exported: true, change: 'signature', hidden } : symbol;
  });
}

/** Lower goes first. What was there before has users, and only they can break. */
function urgency({ path, status, hunks }: ChangedFile): number {
  const takesAway = status === 'renamed' || hunks.some(({ marks }) => marks.includes('-'));
  return (isSource(path) ? 0 : isProse(path) ? 4 : 2) + (takesAway ? 0 : 1);
}

/** The edits that the map follows. Of a huge change, those most likely to affect other files. */
export async function readEdits(files: ChangedFile[]): Promise<Edit[]> {
  const followed = files
    .filter(({ skip, status }) => !skip || status === 'renamed')
    .map((file) => ({ file, urgency: urgency(file) }))
    .sort((a, b) => a.urgency - b.urgency)
    .slice(0, MAX_FILES);
  const edits: Edit[] = [];
  let budget = PARSED_CHARACTERS;
  for (const { file } of followed) {
    const rows = file.hunks.flatMap(rowsOf);
    const oldText = focusOn(
      file.before,
      rows.map(({ oldLine }) => oldLine),
    );
    const newText = focusOn(
      file.after,
      rows.map(({ newLine }) => newLine),
    );
    const fits = oldText.length + newText.length <= budget;
    // Nothing uses a test's symbols, unless it is a shared fixture, and then the edit's words lead there.
    const before = fits && !isTest(file.path) ? await outline(file.oldPath, oldText) : undefined;
    const after = fits ? await outline(file.path, newText) : undefined;
    if (after) budget -= oldText.length + newText.length;
    const marked = (mark: string) =>
      rows
        .filter((row) => row.mark === mark)
        .slice(0, MAX_LINES)
        .map((row) => (mark === '-' ? file.before[row.oldLine - 1] : file.after[row.newLine - 1]) ?? '');
    edits.push({
      file,
      outline: file.status === 'deleted' ? before : after,
      before: sourceOf(file.oldPath, file.before, before),
      after: sourceOf(file.path, file.after, after),
      names:
        after &&
        new Set(
          [before, after].flatMap((side) => (side ? [...side.uses, ...side.definitions].map(({ name }) => name) : [])),
        ),
      symbols: before && after ? changedSymbols(file, before.definitions, after.definitions) : [],
      added: marked('+'),
      removed: marked('-'),
      nearby: marked(' '),
    });
  }
  return edits;
}
