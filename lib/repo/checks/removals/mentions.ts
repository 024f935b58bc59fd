import type { Node } from '@vscode/tree-sitter-wasm';
import { IDENTIFIERS } from '../../syntax/node-types.ts';
import { descendants, withTree } from '../../syntax/parse.ts';

/** One place where a name stands in code. */
export interface Mention {
  name: string;
  line: number;
  /**
   * `binding` gives the name a meaning (a definition, a parameter, a local), `label` neither needs nor gives one (a key, a
   * test for whether it exists), and `declaration` is a C prototype, which promises a definition elsewhere.
   */
  role: 'plain' | 'member' | 'import' | 'binding' | 'declaration' | 'label';
  /** For a member, the word before the dot or arrow. */
  qualifier?: string;
  call: boolean;
}

const IMPORT =
  /^(import_(from_)?statement|import_declaration|use_declaration|using_directive|namespace_use_declaration)$/;
const BINDS_CHILDREN =
  /parameters$|pattern(_list)?$|^(as_pattern_target|left_assignment_list|exception_variable|type_parameter|variable_declarator|reference_declarator|catch_clause|for_in_clause)$/;
const NOT_BINDING = /^(tuple_struct|struct|class|record|constant|match|or|case|type|declaration)_pattern$/;
const BINDING_FIELDS = ['name', 'declarator', 'pattern', 'alias', 'parameter'];
/** Nodes whose `name` refers to something instead of defining it. */
const REFERS =
  /invocation|expression$|^(scoped_|qualified_|generic_|template_|jsx_|export_specifier|scope_resolution)|annotation$|^attribute$/;
const LABELS =
  /^(keyword_argument|preproc_(ifdef|defined|if|elif)|element_value_pair|argument|labeled_statement|jsx_attribute)$/;
const ASSIGNS = /^(assignment|for_statement|for_in_statement|foreach_statement|short_var_declaration|range_clause)$/;
const MEMBER = /([\w$]*)\s*(?:(?<=\w)\\$|\?\.|!\.|&\.|(?<!\.)\.|\??->|::)\s*$/;

const fills = (node: Node, field: string) =>
  node.parent?.childrenForFieldName(field).some((child) => child?.id === node.id);

function roleOf(node: Node, member: boolean): Mention['role'] {
  const { parent } = node;
  if (!parent) return 'plain';
  if (fills(node, 'alias') && parent.type !== 'export_specifier') return 'binding';
  for (let up: Node | null = parent, steps = 0; up && steps < 7; up = up.parent, steps++) {
    if (IMPORT.test(up.type) || (up.type === 'export_statement' && up.childForFieldName('source'))) return 'import';
  }
  if (parent.type === 'variable_name' && !member) return 'label';
  if (LABELS.test(parent.type) && (fills(node, 'name') || fills(node, 'key') || parent.type.startsWith('preproc')))
    return 'label';
  if (/^(typeof|defined)\b/.test(parent.text.slice(0, 8)) && parent.type.startsWith('unary')) return 'binding';
  if (parent.type === 'literal_element' && fills(parent, 'key')) return 'label';
  if (parent.type === 'function_declarator') {
    const holder = parent.parent?.type === 'pointer_declarator' ? parent.parent.parent : parent.parent;
    return holder?.type === 'declaration' ? 'declaration' : 'binding';
  }
  if (member)
    return /assignment/.test(parent.parent?.type ?? '') &&
      fills(parent, 'left') &&
      !/^(field|selector|member_access)/.test(parent.type)
      ? 'binding'
      : 'member';
  if (/property_identifier$|^field_identifier$/.test(node.type) && node.type !== 'shorthand_property_identifier')
    return 'binding';
  if (node.type.endsWith('_pattern')) return 'binding';
  if (['value', 'right', 'type', 'body'].some((field) => fills(node, field))) return 'plain';
  if (BINDS_CHILDREN.test(parent.type) && !NOT_BINDING.test(parent.type)) return 'binding';
  // In Rust's `Some(name)`, only a capital would make it a constant.
  if (parent.type === 'tuple_struct_pattern' && /^[a-z_]/.test(node.text)) return 'binding';
  if (parent.type === 'typed_parameter' || parent.type === 'impl_item') return 'binding';
  const target = parent.type === 'expression_list' ? parent : node;
  if (ASSIGNS.test(target.parent?.type ?? '') && fills(target, 'left')) return 'binding';
  const refers = REFERS.test(parent.type) && !/^(function|class)_expression$/.test(parent.type);
  const bodiless = parent.type.endsWith('_specifier') && !parent.childForFieldName('body');
  if (bodiless && parent.type !== 'export_specifier') return 'label';
  return !refers && BINDING_FIELDS.some((field) => fills(node, field)) ? 'binding' : 'plain';
}

/** Where these names stand in a file, outside comments and strings. Undefined if the file cannot be parsed. */
export function mentionsInCode(path: string, text: string, names: Set<string>): Promise<Mention[] | undefined> {
  return withTree(path, text, (root) =>
    descendants(root, IDENTIFIERS).flatMap((node) => {
      const { startIndex, endIndex } = node;
      const name = text.slice(startIndex, endIndex);
      if (!names.has(name)) return [];
      // A comment on the line above may well end with a full stop.
      const lead = text.slice(Math.max(0, startIndex - 80), startIndex);
      const afterComment = /(\/\/|#).*\n\s*$/.test(lead);
      const qualifier = afterComment ? undefined : MEMBER.exec(lead)?.[1];
      const call = /^ ?(!|<[\w, ]*>)?\(/.test(text.slice(endIndex, endIndex + 40));
      return { name, line: node.startPosition.row + 1, role: roleOf(node, qualifier !== undefined), qualifier, call };
    }),
  );
}
