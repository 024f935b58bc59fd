import { readFile } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import type * as TreeSitter from '@vscode/tree-sitter-wasm';
import { type Grammar, grammarOf } from './languages.ts';
import { locateWasm, stopOptimisingWasm } from './wasm.ts';

export const MAX_PARSED_CHARACTERS = 1_000_000;
const PARSE_TIMEOUT_MS = 3000;

type Library = Pick<typeof TreeSitter, 'Language' | 'Parser'>;

let runtime: Promise<Library> | undefined;
const parsers = new Map<Grammar, Promise<TreeSitter.Parser>>();

const locate = (file: string) => locateWasm('@vscode/tree-sitter-wasm/wasm', file);

async function startRuntime(): Promise<Library> {
  const wasm = locate('tree-sitter.wasm');
  // The package throws unless it finds `__filename`, which an ES module bundle lacks.
  Object.assign(globalThis, { __filename: fileURLToPath(import.meta.url) });
  const { default: library } = await import('@vscode/tree-sitter-wasm');
  await library.Parser.init({ locateFile: () => wasm });
  // A grammar's lexer is one huge function. The runtime, which is already loaded, is still optimised.
  stopOptimisingWasm();
  // Thousands of trees leave much garbage, and where there is room V8 would let the heap grow fourfold before collecting.
  setFlagsFromString('--heap-growing-percent=50');
  return library;
}

async function loadParser(grammar: Grammar): Promise<TreeSitter.Parser> {
  runtime ??= startRuntime();
  // Grammars are linked into one shared memory, so they load one after another.
  const [{ Language, Parser }] = await Promise.all([runtime, Promise.allSettled([...parsers.values()])]);
  return new Parser().setLanguage(await Language.load(await readFile(locate(`tree-sitter-${grammar}.wasm`))));
}

/**
 * Parses a file and hands its tree to `read`, which must keep no node: the tree is freed on return.
 * Undefined for plain text, and for a file that is too large or too slow to parse.
 */
export async function withTree<T>(
  path: string,
  text: string,
  read: (root: TreeSitter.Node) => T,
): Promise<T | undefined> {
  const grammar = grammarOf(path);
  if (!grammar || text.length > MAX_PARSED_CHARACTERS) return undefined;
  const loading = parsers.get(grammar) ?? loadParser(grammar);
  parsers.set(grammar, loading);
  const parser = await loading;
  // Between two files, a deadline or Ctrl-C must get its turn.
  await setImmediate();

  const deadline = performance.now() + PARSE_TIMEOUT_MS;
  // Several grammars want a line break after the last line.
  const source = text.endsWith('\n') ? text : `${text}\n`;
  const tree = parser.parse(source, null, { progressCallback: () => performance.now() > deadline });
  if (!tree) {
    // Or the next call would resume this parse.
    parser.reset();
    return undefined;
  }
  try {
    return read(tree.rootNode);
  } finally {
    tree.delete();
  }
}

export const present = (nodes: (TreeSitter.Node | null)[]): TreeSitter.Node[] => nodes.filter((node) => node !== null);

export const descendants = (node: TreeSitter.Node, types: string[]): TreeSitter.Node[] =>
  present(node.descendantsOfType(types));

/** Lines count from 1, and both ends are included. */
export interface LineRange {
  start: number;
  end: number;
}

export const covers = ({ start, end }: LineRange, line: number): boolean => start <= line && line <= end;

export function rangeOf(node: TreeSitter.Node): LineRange {
  const start = node.startPosition.row + 1;
  const { row, column } = node.endPosition;
  return { start, end: Math.max(start, column === 0 ? row : row + 1) };
}
