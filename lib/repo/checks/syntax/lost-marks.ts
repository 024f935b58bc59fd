import type { Node } from '@vscode/tree-sitter-wasm';
import { languageOf } from '../../syntax/languages.ts';
import { withTree } from '../../syntax/parse.ts';

const MAX_CHARACTERS = 200_000;
const MAX_PLACES = 4;
const NEEDS_SEMICOLONS = /^(java|c-sharp|php|rust)$/;
/** Here a line break may stand for a comma, and the grammar does not always know it. */
const COMMA_OPTIONAL = /^(object_type|interface_body|class_body|sequence_expression)$/;

/** The end of a token. */
export interface Place {
  end: number;
  line: number;
}

const holderAt = (root: Node, index: number) => root.descendantForIndex(index, index + 1)?.parent?.type ?? '';

/**
 * The one mark, put in at one of `places`, with which a file that has errors parses without any. Syntax that the
 * grammar does not know is not cured by a comma, but a C macro can be, so C is not tried.
 */
export async function lostMark(
  path: string,
  text: string,
  places: Place[],
): Promise<{ line: number; mark: string } | undefined> {
  const language = languageOf(path) ?? '';
  if (language === 'cpp' || text.length > MAX_CHARACTERS) return undefined;
  const marks = NEEDS_SEMICOLONS.test(language) ? [';', ','] : [','];
  const repairs = places.slice(0, MAX_PLACES).flatMap((place) => marks.map((mark) => ({ ...place, mark })));
  if (language === 'ruby') repairs.push({ end: text.length, line: places[0]?.line ?? 1, mark: '\nend' });
  for (const { end, line, mark } of repairs) {
    const cured = (root: Node) => !root.hasError && !COMMA_OPTIONAL.test(holderAt(root, end));
    if (await withTree(path, text.slice(0, end) + mark + text.slice(end), cured)) return { line, mark: mark.trim() };
  }
  return undefined;
}
