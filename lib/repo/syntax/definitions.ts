import type { Node } from '@vscode/tree-sitter-wasm';
import type { Language } from './languages.ts';
import { ANONYMOUS_FUNCTIONS, type DefinitionKind, definingTypes, HERITAGE } from './node-types.ts';
import { type LineRange, present, rangeOf } from './parse.ts';

export interface Definition extends LineRange {
  name: string;
  kind: DefinitionKind;
  /** The line of the name, which follows `start` where there are annotations. */
  line: number;
  /** Whether another file can reach it. For a member, whether it is not private. */
  exported: boolean;
  /** The class, type, module or function that holds it. */
  parent?: string;
  /** What a user of it depends on: its text up to the body or value, on one line. */
  signature: string;
}

/** `name` extends or implements `supertype`. */
export interface Supertype {
  name: string;
  supertype: string;
  line: number;
}

interface Scope {
  endIndex: number;
  name: string | undefined;
  holds: 'locals' | 'members' | 'globals';
}

const MAX_SIGNATURE = 1000;
const NAME = /^[#~]?[\p{L}_$][\p{L}\p{N}_$]*[?!=]?$/u;
const NAME_FIELDS = ['name', 'declarator', 'property', 'key', 'left'];
const WRAPPERS = /^(variable_declaration|reference_declarator|parenthesized_declarator|variable_name)$/;
const WRAPS = /^(\w+\.)?(use\w*Callback|memo|memoize|forwardRef|debounce|throttle|once)$/;

export const isCallable = (kind: DefinitionKind): boolean => kind === 'function' || kind === 'method';

/** Follows declarators and qualifiers down to the bare name. */
function nameOf(definition: Node): { name: Node; callable: boolean; owner: string | undefined } | undefined {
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
function assignedValue(node: Node): Node | null {
  const value = node.childForFieldName('value') ?? node.childForFieldName('right');
  const wraps = value?.type === 'call_expression' && WRAPS.test(value.childForFieldName('function')?.text ?? '');
  return (wraps && value.childForFieldName('arguments')?.firstNamedChild) || value;
}

/** The kind that a node really has, or undefined where it only looks like a definition. */
function refine(node: Node, kind: DefinitionKind, scope: Scope | undefined): DefinitionKind | undefined {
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
  return scope?.holds === 'locals' || value?.text.startsWith('require(') ? undefined : kind;
}

function isExported(language: Language, node: Node, name: string, prefix: string, member: boolean): boolean {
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
  let text = list.slice(0, MAX_SIGNATURE).replace(/^\s*[<(:]/, '');
  for (let before = ''; before !== text; )
    [before, text] = [text, text.replace(/<[^<>]*>|\[[^[\]]*\]|\([^()]*\)/g, '')];
  const parts = text.split(/[,+]|\b(?:extends|implements)\b/).filter((part) => !part.includes('='));
  return parts.flatMap((part) => part.match(/[\p{L}_$][\p{L}\p{N}_$]*/gu)?.at(-1) ?? []);
}

const typeIn = (node: Node | null | undefined): string | undefined => typeNames(node?.text ?? '')[0];

function supertypesOf(node: Node): string[] {
  const lists = [
    node.childForFieldName('superclasses'),
    ...node.namedChildren.filter((c) => HERITAGE.has(c?.type ?? '')),
  ];
  return present(lists).flatMap(({ text }) => typeNames(text));
}

function signatureOf(node: Node, kind: DefinitionKind, text: string): string {
  const value = assignedValue(node);
  const body = node.childForFieldName('body') ?? value?.childForFieldName('body') ?? value;
  const end = Math.min(body?.startIndex ?? node.endIndex, node.startIndex + MAX_SIGNATURE);
  const signature = text.slice(node.startIndex, end).replace(/\s+/g, ' ');
  // Go and C give a type's members no field of their own.
  return (isCallable(kind) ? signature : signature.replace(/\{.*/, '')).trim();
}

export const scopeTypes = (language: Language): string[] => [
  ...definingTypes(language).keys(),
  ...ANONYMOUS_FUNCTIONS,
  'impl_item',
];

/** Reads a file's nodes of `scopeTypes`, in their order. */
export function readDefinitions(nodes: Node[], text: string, language: Language) {
  const kinds = definingTypes(language);
  const definitions: Definition[] = [];
  const supertypes: Supertype[] = [];
  const closures: LineRange[] = [];
  const scopes: Scope[] = [];

  for (const node of nodes) {
    // Keywords such as Ruby's `class` have the type of the node that they begin.
    if (!node.isNamed) continue;
    while ((scopes.at(-1)?.endIndex ?? Number.POSITIVE_INFINITY) <= node.startIndex) scopes.pop();
    const scope = scopes.at(-1);
    const listed = kinds.get(node.type);
    if (node.type === 'impl_item') {
      const [name, supertype] = [typeIn(node.childForFieldName('type')), typeIn(node.childForFieldName('trait'))];
      if (name && supertype) supertypes.push({ name, supertype, line: node.startPosition.row + 1 });
      scopes.push({ endIndex: node.endIndex, name, holds: 'members' });
    } else if (!listed) {
      closures.push(rangeOf(node));
      scopes.push({ endIndex: node.endIndex, name: scope?.name, holds: 'locals' });
    }
    let kind = listed && refine(node, listed, scope);
    if (!kind) continue;
    const named = nameOf(node);
    if (!named) {
      if (isCallable(kind)) scopes.push({ endIndex: node.endIndex, name: scope?.name, holds: 'locals' });
      continue;
    }

    const name = named.name.text;
    const line = named.name.startPosition.row + 1;
    const prefix = text.slice(node.startIndex, named.name.startIndex);
    const owner =
      named.owner ?? /^([\w$]+)\.prototype\.$/.exec(prefix)?.[1] ?? typeIn(node.childForFieldName('receiver'));
    const member = scope?.holds === 'members' || owner !== undefined || (kind === 'method' && !scope);
    if (named.callable && kind !== 'type') kind = 'function';
    if (member && kind === 'function') kind = 'method';
    if (member && kind === 'variable') kind = 'field';
    const local = scope?.holds === 'locals';
    const parent = owner ?? scope?.name;
    definitions.push({
      name,
      kind,
      ...rangeOf(node),
      line,
      exported: !local && isExported(language, node, name, prefix, member),
      ...(parent ? { parent } : {}),
      signature: signatureOf(node, kind, text),
    });
    if (kind === 'class' || kind === 'interface' || kind === 'type') {
      for (const supertype of supertypesOf(node)) supertypes.push({ name, supertype, line });
    }
    const holds = isCallable(kind) || local ? 'locals' : kind === 'module' ? 'globals' : 'members';
    scopes.push({ endIndex: node.endIndex, name, holds });
  }
  return { definitions, supertypes, closures };
}
