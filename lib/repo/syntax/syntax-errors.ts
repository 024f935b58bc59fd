import type { Node } from '@vscode/tree-sitter-wasm';
import { present, withTree } from './parse.ts';

/** The line of each innermost error. An outer one often begins far from the cause. */
function errorLines(root: Node): number[] {
  const lines: number[] = [];
  const pending = root.hasError ? [root] : [];
  for (let node = pending.pop(); node; node = pending.pop()) {
    const broken = present(node.children).filter((child) => child.hasError);
    if (broken.length === 0) lines.push(node.startPosition.row + 1);
    for (const child of broken) pending.push(child);
  }
  return lines.sort((a, b) => a - b);
}

/**
 * The lines on which the grammar finds an error; empty for plain text. A grammar also trips on macros and on syntax
 * newer than itself, so compare with the file as it was before blaming a change.
 */
export async function syntaxErrors(path: string, text: string): Promise<number[]> {
  return [...new Set(await withTree(path, text, errorLines))];
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Whether an edit adds no syntax error. True where that cannot be told, as for plain text. */
export async function stillParses(path: string, before: string, after: string): Promise<boolean> {
  if (/\.json$/i.test(path)) return isJson(after) || !isJson(before);
  const errors = await withTree(path, after, errorLines);
  if (!errors?.length) return true;
  const known = await withTree(path, before, errorLines);
  return !known || errors.length <= known.length;
}
