import { readFileSync } from 'node:fs';
import { type Diagnostic, initSync, PositionEncoding, Workspace } from '@astral-sh/ruff-wasm-web';
import type { Parsed } from './parse-error.ts';
import { locateWasm, stopOptimisingWasm } from './wasm.ts';

/** Python 2, and IPython's commands. */
const OTHER_PYTHON =
  /(^|:)\s*(print|exec)\s+[^\s(=]|(^|:)\s*print\s*(>>|["'])|^\s*raise\s+[\w.]+\s*,|\b(0\d+|\d+L|0x[\da-fA-F]+L)\b|\bur["']|<>|`.+`|(def \w+\(|lambda )(.*, *)?\(\w+,|\basync\s*[=,)]|\.async\b|^\s*(\w+\s*=\s*)?(%%?|!)\w/;

let workspace: Workspace | undefined;

function start(): Workspace {
  stopOptimisingWasm();
  initSync({ module: readFileSync(locateWasm('@astral-sh/ruff-wasm-web', 'ruff_wasm_bg.wasm')) });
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
