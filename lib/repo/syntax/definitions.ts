import type { Node } from '@vscode/tree-sitter-wasm';
import { assignedValue, isExported, nameOf, realKind, supertypesOf, typeIn } from './definition-nodes.ts';
import type { Language } from './languages.ts';
import { ANONYMOUS_FUNCTIONS, type DefinitionKind, definingTypes } from './node-types.ts';
import { type LineRange, rangeOf } from './parse.ts';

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

export const isCallable = (kind: DefinitionKind): boolean => kind === 'function' || kind === 'method';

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
    const local = scope?.holds === 'locals';
    let kind = listed && realKind(node, listed, local);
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
