import type { Node } from '@vscode/tree-sitter-wasm';
import { type Definition, readDefinitions, type Supertype, scopeTypes } from './definitions.ts';
import { exportedLater, type Import, importTypes, readImports } from './imports.ts';
import { grammarOf, type Language, languageOf } from './languages.ts';
import { IDENTIFIERS } from './node-types.ts';
import { descendants, type LineRange, present, rangeOf, withTree } from './parse.ts';

/** An identifier in code: never in a comment or a string, and never the name of a definition. */
export interface Use {
  name: string;
  line: number;
  /** From 0. */
  column: number;
  /** A bracket follows it. */
  call: boolean;
  /** It follows `.`, `->` or `::`. */
  member: boolean;
}

export interface Outline {
  /** In the order of the file, so a parent comes before its members. */
  definitions: Definition[];
  imports: Import[];
  supertypes: Supertype[];
  uses: Use[];
  /** Functions without a name of their own. */
  closures: LineRange[];
  /** The top-level statements. */
  statements: LineRange[];
}

const CACHED_CHARACTERS = 4_000_000;
// The checks, the map and the passes all ask about the same few files.
const cache = new Map<string, Outline | undefined>();
let cachedCharacters = 0;

function readUses(nodes: Node[], text: string, definitions: Definition[]): Use[] {
  const defined = new Set(definitions.map(({ name, line }) => `${line} ${name}`));
  const uses: Use[] = [];
  for (const { startIndex, endIndex, startPosition } of nodes) {
    const name = text.slice(startIndex, endIndex);
    const line = startPosition.row + 1;
    if (!name || defined.delete(`${line} ${name}`)) continue;
    const call = /^ ?(\?\.|!|<[\w, ]*>)?\(/.test(text.slice(endIndex, endIndex + 40));
    const member = /((?<!\.)\.|->|::)$/.test(text.slice(Math.max(0, startIndex - 2), startIndex));
    uses.push({ name, line, column: startPosition.column, call, member });
  }
  return uses;
}

function read(root: Node, text: string, language: Language): Outline {
  // One walk serves all three readers, because walking costs a third as much as parsing.
  const [scopes, imports] = [scopeTypes(language), importTypes(language)];
  const nodes = descendants(root, [...scopes, ...imports, ...IDENTIFIERS]).map((node) => ({ node, type: node.type }));
  const only = (types: string[]) => nodes.filter(({ type }) => types.includes(type)).map(({ node }) => node);
  const { definitions, supertypes, closures } = readDefinitions(only(scopes), text, language);
  if (language === 'javascript') {
    const names = exportedLater(root);
    for (const definition of definitions) definition.exported ||= !definition.parent && names.has(definition.name);
  }
  return {
    definitions,
    imports: readImports(only(imports), language),
    supertypes,
    uses: readUses(only(IDENTIFIERS), text, definitions),
    closures,
    statements: present(root.namedChildren).map(rangeOf),
  };
}

/** What a source file defines, imports and uses. Undefined for plain text and past the parser's limits. Do not change it. */
export async function outline(path: string, text: string): Promise<Outline | undefined> {
  const language = languageOf(path);
  if (!language) return undefined;
  const key = `${grammarOf(path)} ${text.trimEnd()}`;
  if (cache.has(key)) return cache.get(key);
  const found = await withTree(path, text, (root) => read(root, text, language));
  if (cachedCharacters > CACHED_CHARACTERS) {
    cache.clear();
    cachedCharacters = 0;
  }
  cache.set(key, found);
  cachedCharacters += key.length;
  return found;
}
