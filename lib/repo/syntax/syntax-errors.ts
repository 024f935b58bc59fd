import type { Node } from '@vscode/tree-sitter-wasm';
import { present, withTree } from './parse.ts';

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
  const errors = await withTree(path, after, countErrors);
  if (!errors) return true;
  const known = await withTree(path, before, countErrors);
  return known === undefined || errors <= known;
}
