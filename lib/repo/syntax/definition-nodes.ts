import type { Node } from '@vscode/tree-sitter-wasm';
import type { Language } from './languages.ts';
import { ANONYMOUS_FUNCTIONS, type DefinitionKind, HERITAGE } from './node-types.ts';
import { present } from './parse.ts';

const MAX_TYPE_LIST = 1000;
const NAME = /^[#~]?[\p{L}_$][\p{L}\p{N}_$]*[?!=]?$/u;
const NAME_FIELDS = ['name', 'declarator', 'property', 'key', 'left'];
const WRAPPERS = /^(variable_declaration|reference_declarator|parenthesized_declarator|variable_name)$/;
const WRAPS = /^(\w+\.)?(use\w*Callback|memo|memoize|forwardRef|debounce|throttle|once)$/;

/** Follows declarators and qualifiers down to the bare name. */
export function nameOf(definition: Node): { name: Node; callable: boolean; owner: string | undefined } | undefined {
  let callable = false;
  let owner: string | undefined;
  for (let node: Node | null | undefined = definition; node; ) {
    const current: Node = node;
    if (current !== definition && NAME.test(current.text) && current.type !== 'variable_name') {
      return { name: current, callable, owner };
    }
    if (current.type === 'function_declarator') {
      callable = current.childForFieldName('declarator')?.type !== 'parenthesized_declarator';
    }
    if (current.type === 'qualified_identifier') owner = current.childForFieldName('scope')?.text;
    node = undefined;
    for (const field of NAME_FIELDS) node ??= current.childForFieldName(field);
    node ??= WRAPPERS.test(current.type)
      ? current.lastNamedChild
      : present(current.namedChildren).find(
          ({ type }) => type === 'variable_declaration' || (type === 'name' && current === definition),
        );
  }
  return undefined;
}

/** For `useCallback(() => …)` and its like, the function inside. */
export function assignedValue(node: Node): Node | null {
  const value = node.childForFieldName('value') ?? node.childForFieldName('right');
  const wraps = value?.type === 'call_expression' && WRAPS.test(value.childForFieldName('function')?.text ?? '');
  return (wraps && value.childForFieldName('arguments')?.firstNamedChild) || value;
}

/** The kind that a node really has, or undefined where it only looks like a definition. */
export function realKind(node: Node, kind: DefinitionKind, local: boolean): DefinitionKind | undefined {
  const { type } = node;
  const value = assignedValue(node);
  const holdsFunction = value !== null && ANONYMOUS_FUNCTIONS.includes(value.type);
  if (type === 'pair' || type === 'assignment_expression') {
    const isExport = /^(module\.)?exports\.[\w$]+$/.test(node.childForFieldName('left')?.text ?? '');
    if (holdsFunction) return isExport ? 'function' : kind;
    return isExport && value?.type !== 'identifier' ? 'variable' : undefined;
  }
  if (type.endsWith('_specifier')) return node.childForFieldName('body') ? kind : undefined;
  if (type === 'type_spec') return node.childForFieldName('type')?.type === 'interface_type' ? 'interface' : kind;
  if (kind !== 'variable' && kind !== 'field') return kind;
  if (holdsFunction) return 'function';
  return local || value?.text.startsWith('require(') ? undefined : kind;
}

export function isExported(language: Language, node: Node, name: string, prefix: string, member: boolean): boolean {
  switch (language) {
    case 'javascript': {
      if (member) return !name.startsWith('#') && !/\bprivate\b/.test(prefix);
      const { parent } = node;
      return (
        /^(module\.)?exports\./.test(prefix) || [parent, parent?.parent].some((up) => up?.type === 'export_statement')
      );
    }
    case 'python':
      return !name.startsWith('_') || name.endsWith('__');
    case 'go':
      return /^\p{Lu}/u.test(name);
    case 'rust': {
      const holder = node.parent?.parent;
      const inTrait = holder?.type === 'trait_item' || Boolean(holder?.childForFieldName('trait'));
      return inTrait || /\bpub\b/.test(prefix) || /^(enum_variant|macro_definition)$/.test(node.type);
    }
    case 'cpp':
      return member || !/\bstatic\b/.test(prefix);
    default:
      return !/\bprivate\b/.test(node.type.endsWith('_element') ? (node.parent?.firstChild?.text ?? '') : prefix);
  }
}

/** `a.b.Base<T>` is `Base`. */
function typeNames(list: string): string[] {
  let text = list.slice(0, MAX_TYPE_LIST).replace(/^\s*[<(:]/, '');
  for (let before = ''; before !== text; )
    [before, text] = [text, text.replace(/<[^<>]*>|\[[^[\]]*\]|\([^()]*\)/g, '')];
  const parts = text.split(/[,+]|\b(?:extends|implements)\b/).filter((part) => !part.includes('='));
  return parts.flatMap((part) => part.match(/[\p{L}_$][\p{L}\p{N}_$]*/gu)?.at(-1) ?? []);
}

export const typeIn = (node: Node | null | undefined): string | undefined => typeNames(node?.text ?? '')[0];

export function supertypesOf(node: Node): string[] {
  const lists = [
    node.childForFieldName('superclasses'),
    ...node.namedChildren.filter((c) => HERITAGE.has(c?.type ?? '')),
  ];
  return present(lists).flatMap(({ text }) => typeNames(text));
}
