import type { Node } from '@vscode/tree-sitter-wasm';
import type { Language } from './languages.ts';
import { descendants, type LineRange, present, rangeOf } from './parse.ts';

export interface Import extends LineRange {
  /** As written, without quotes: `./a.ts`, `a.b`, `crate::a`, `a.h`. */
  source: string;
  /** The names taken, as the source calls them; `*` for all, `default` for a default export. */
  names: string[];
  /** The file passes these on to its own importers. */
  reexport: boolean;
}

type Read = (node: Node) => { source: string | undefined; names?: string[]; reexport?: boolean }[];

const field = (node: Node | null | undefined, name: string) => node?.childForFieldName(name)?.text;
const unquoted = (text: string | undefined) => text?.replace(/^["'`<]|["'`>]$/g, '');

function scriptNames(node: Node): string[] {
  const names = descendants(node, ['import_specifier', 'export_specifier']).flatMap(
    (each) => field(each, 'name') ?? [],
  );
  if (descendants(node, ['*']).length > 0) names.push('*');
  if (descendants(node, ['import_clause'])[0]?.firstChild?.type === 'identifier') names.push('default');
  return names;
}

/** `const { a, b: c } = require(…)` takes a and b. */
function requiredNames(call: Node): string[] {
  const holder = call.parent?.type === 'await_expression' ? call.parent.parent : call.parent;
  if (holder?.type === 'member_expression') return [field(holder, 'property') ?? '*'];
  const pattern = holder?.type === 'variable_declarator' ? holder.childForFieldName('name') : null;
  if (pattern?.type !== 'object_pattern') return ['*'];
  const parts = present(pattern.namedChildren).filter(({ type }) => type !== 'comment');
  return parts.map((part) =>
    part.type === 'rest_pattern' ? '*' : (field(part, 'key') ?? field(part, 'left') ?? part.text),
  );
}

const firstString = (call: Node) => {
  const argument = call.childForFieldName('arguments')?.firstNamedChild;
  return argument?.type === 'string' ? unquoted(argument.text) : undefined;
};

/** `a.b.C` and `a::b::{C, D as E}` name a source and what is taken from it. */
function qualified(text: string): { source: string; names: string[] } {
  const [path = '', group] = text
    .replace(/\s+as\s+\w+/g, '')
    .replace(/\s+/g, '')
    .split(/\{(.*)\}/);
  const last = (part: string) => /[\w*]+$/.exec(part)?.[0] ?? [];
  if (group === undefined) return { source: path, names: [last(path)].flat() };
  return { source: path.replace(/\W+$/, ''), names: group.split(/[,{}]/).flatMap(last) };
}

const afterKeywords: Read = ({ text }) => [
  qualified(text.replace(/^((global|using|import|use|static|function|const)\s+)+(\w+\s*=\s*)?|;$/g, '')),
];
const pythonNames = (node: Node) =>
  present(node.childrenForFieldName('name')).map((each) => field(each, 'name') ?? each.text);
const script: Read = (node) => {
  const source = unquoted(field(node, 'source'));
  return source ? [{ source, names: scriptNames(node), reexport: node.type === 'export_statement' }] : [];
};

const READERS: Record<Language, Record<string, Read>> = {
  javascript: {
    import_statement: script,
    export_statement: script,
    call_expression: (node) =>
      /^(require|import)\s*\(/.test(node.text) && /^\w+$/.test(field(node, 'function') ?? '')
        ? [{ source: firstString(node), names: requiredNames(node) }]
        : [],
  },
  python: {
    import_statement: (node) => pythonNames(node).map((source) => ({ source })),
    import_from_statement: (node) => [
      { source: field(node, 'module_name'), names: node.text.endsWith('*') ? ['*'] : pythonNames(node) },
    ],
  },
  go: { import_spec: (node) => [{ source: unquoted(field(node, 'path')) }] },
  rust: {
    use_declaration: (node) => [{ ...qualified(field(node, 'argument') ?? ''), reexport: node.text.startsWith('pub') }],
    mod_item: (node) => (node.childForFieldName('body') ? [] : [{ source: `self::${field(node, 'name')}` }]),
  },
  java: { import_declaration: afterKeywords },
  'c-sharp': { using_directive: afterKeywords },
  php: { namespace_use_declaration: afterKeywords },
  cpp: { preproc_include: (node) => [{ source: unquoted(field(node, 'path')) }] },
  ruby: {
    call: (node) => (/^require(_relative)?$/.test(field(node, 'method') ?? '') ? [{ source: firstString(node) }] : []),
  },
};

export const importTypes = (language: Language): string[] => Object.keys(READERS[language]);

export function readImports(nodes: Node[], language: Language): Import[] {
  const readers = READERS[language];
  return nodes.flatMap((node) =>
    (readers[node.type]?.(node) ?? []).flatMap(({ source, names = ['*'], reexport = false }) =>
      source ? [{ source, names, reexport, ...rangeOf(node) }] : [],
    ),
  );
}

/** Names that JavaScript exports apart from their definition: `export { a }`, `module.exports = { a }`. */
export function exportedLater(root: Node): Set<string> {
  const statements = present(root.namedChildren).filter((node) =>
    node.type === 'export_statement'
      ? !node.childForFieldName('declaration') && !node.childForFieldName('source')
      : /^(module\.)?exports\b/.test(node.text),
  );
  const names = statements.flatMap((node) => descendants(node, ['identifier', 'shorthand_property_identifier']));
  const direct = /^(export_specifier|export_statement|object|pair|assignment_expression)$/;
  return new Set(names.filter((name) => direct.test(name.parent?.type ?? '')).map(({ text }) => text));
}
