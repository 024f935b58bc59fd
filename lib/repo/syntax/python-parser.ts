import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import { type Diagnostic, initSync, PositionEncoding, Workspace } from '@astral-sh/ruff-wasm-web';
import type { Parsed } from './parse-error.ts';

const WASM = 'ruff_wasm_bg.wasm';
/** Python 2, and IPython's commands. */
const OTHER_PYTHON =
  /(^|:)\s*(print|exec)\s+[^\s(=]|(^|:)\s*print\s*(>>|["'])|^\s*raise\s+[\w.]+\s*,|\b(0\d+|\d+L|0x[\da-fA-F]+L)\b|\bur["']|<>|`.+`|(def \w+\(|lambda )(.*, *)?\(\w+,|\basync\s*[=,)]|\.async\b|^\s*(\w+\s*=\s*)?(%%?|!)\w/;

let workspace: Workspace | undefined;

function start(): Workspace {
  const bundled = new URL(`./grammars/${WASM}`, import.meta.url);
  const file = existsSync(bundled)
    ? bundled
    : createRequire(import.meta.url).resolve(`@astral-sh/ruff-wasm-web/${WASM}`);
  // V8 would optimise the module in the background, and the process would wait for that at exit.
  setFlagsFromString('--no-wasm-dynamic-tiering');
  setFlagsFromString('--no-wasm-tier-up');
  initSync({ module: readFileSync(file) });
  return new Workspace({ 'target-version': 'py315', preview: true, lint: { select: [] } }, PositionEncoding.Utf16);
}

/** By Ruff's parser, for the newest Python. */
export function checkPython(text: string): Parsed {
  workspace ??= start();
  let diagnostics: Diagnostic[];
  try {
    diagnostics = workspace.check(text);
  } catch {
    // Nesting too deep for the stack.
    return 'unknown';
  }
  const [first] = diagnostics
    .filter(({ code }) => code === 'invalid-syntax')
    .sort((a, b) => a.start_location.row - b.start_location.row);
  if (!first) return 'sound';
  const line = first.start_location.row;
  const source = (text.split('\n', line)[line - 1] ?? '')
    .slice(0, 500)
    .replace(/(["']).*?\1/g, '""')
    .replace(/#.*/, '');
  return { line, message: first.message, certain: !OTHER_PYTHON.test(source) && !/^#!.*python2/.test(text) };
}
