import type { Node } from '@vscode/tree-sitter-wasm';
import { checkJson, checkYaml } from './data-parsers.ts';
import { languageOf } from './languages.ts';
import { MAX_PARSED_CHARACTERS, present, withTree } from './parse.ts';
import type { Parsed } from './parse-error.ts';

/** What the language's own parser says. Babel and Ruff are loaded by the first file that needs them. */
export async function parseExactly(path: string, source: string): Promise<Parsed> {
  const text = source.replace(/^\uFEFF/, '');
  if (text.length > MAX_PARSED_CHARACTERS) return 'unknown';
  const language = languageOf(path);
  if (language === 'javascript') return (await import('./script-parser.ts')).checkScript(path, text);
  if (language === 'python') return (await import('./python-parser.ts')).checkPython(text);
  if (/\.json$/i.test(path)) return checkJson(path, text);
  return /\.ya?ml$/i.test(path) ? checkYaml(text) : 'unknown';
}

/** Counts the innermost errors, because an outer one may hold any number of them. */
function countErrors(root: Node): number {
  let count = 0;
  const pending = root.hasError ? [root] : [];
  for (let node = pending.pop(); node; node = pending.pop()) {
    const broken = present(node.children).filter((child) => child.hasError);
    if (broken.length === 0) count++;
    for (const child of broken) pending.push(child);
  }
  return count;
}

/** Whether an edit adds no syntax error. True where that cannot be told, as for plain text. */
export async function stillParses(path: string, before: string, after: string): Promise<boolean> {
  const parsed = await parseExactly(path, after);
  if (parsed === 'sound') return true;
  if (parsed !== 'unknown' && (await parseExactly(path, before)) === 'sound') return false;
  // An exact parser stops at the first error, so in a file that had one, a grammar has to count them.
  const errors = await withTree(path, after, countErrors);
  if (!errors) return true;
  const known = await withTree(path, before, countErrors);
  return known === undefined || errors <= known;
}
