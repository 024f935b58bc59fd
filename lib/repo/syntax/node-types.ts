import type { Language } from './languages.ts';

export type DefinitionKind = 'function' | 'method' | 'class' | 'interface' | 'type' | 'variable' | 'field' | 'module';

/** The nodes that define something in each grammar. A variable inside a function is no definition. */
const DEFINING: Record<Language, Partial<Record<DefinitionKind, string>>> = {
  javascript: {
    function: 'function_declaration generator_function_declaration function_signature',
    method: 'method_definition method_signature abstract_method_signature pair assignment_expression',
    class: 'class_declaration abstract_class_declaration',
    interface: 'interface_declaration',
    type: 'type_alias_declaration enum_declaration',
    variable: 'variable_declarator',
    field: 'public_field_definition field_definition property_signature enum_assignment',
    module: 'internal_module',
  },
  python: { function: 'function_definition', class: 'class_definition', variable: 'assignment' },
  go: {
    function: 'function_declaration',
    method: 'method_declaration method_elem',
    type: 'type_spec type_alias',
    variable: 'const_spec var_spec',
    field: 'field_declaration',
  },
  rust: {
    function: 'function_item function_signature_item macro_definition',
    class: 'struct_item union_item',
    interface: 'trait_item',
    type: 'enum_item type_item',
    variable: 'const_item static_item',
    field: 'field_declaration enum_variant',
    module: 'mod_item',
  },
  java: {
    method: 'method_declaration constructor_declaration annotation_type_element_declaration',
    class: 'class_declaration record_declaration',
    interface: 'interface_declaration annotation_type_declaration',
    type: 'enum_declaration',
    field: 'field_declaration constant_declaration enum_constant',
  },
  cpp: {
    function: 'function_definition preproc_function_def',
    class: 'class_specifier struct_specifier union_specifier',
    type: 'enum_specifier type_definition alias_declaration',
    variable: 'declaration preproc_def enumerator',
    field: 'field_declaration',
    module: 'namespace_definition',
  },
  'c-sharp': {
    function: 'local_function_statement',
    method: 'method_declaration constructor_declaration',
    class: 'class_declaration struct_declaration record_declaration',
    interface: 'interface_declaration',
    type: 'enum_declaration delegate_declaration',
    field: 'field_declaration event_field_declaration property_declaration enum_member_declaration',
    module: 'namespace_declaration',
  },
  ruby: { function: 'method singleton_method', class: 'class module', variable: 'assignment' },
  php: {
    function: 'function_definition',
    method: 'method_declaration',
    class: 'class_declaration trait_declaration',
    interface: 'interface_declaration',
    type: 'enum_declaration',
    variable: 'const_element',
    field: 'property_element enum_case',
  },
};

export const definingTypes = (language: Language): Map<string, DefinitionKind> =>
  new Map(
    Object.entries(DEFINING[language]).flatMap(([kind, types]) =>
      types.split(' ').map((type) => [type, kind as DefinitionKind] as const),
    ),
  );

export const ANONYMOUS_FUNCTIONS = `arrow_function function_expression generator_function lambda lambda_expression
  func_literal closure_expression anonymous_function do_block`.split(/\s+/);

export const IDENTIFIERS = `identifier type_identifier field_identifier property_identifier private_property_identifier
  shorthand_property_identifier shorthand_property_identifier_pattern namespace_identifier package_identifier constant
  name`.split(/\s+/);

/** The children of a class or interface that list its supertypes. Python has a field for them. */
export const HERITAGE = new Set(
  `class_heritage extends_type_clause superclass super_interfaces extends_interfaces base_class_clause base_list
  base_clause class_interface_clause trait_bounds`.split(/\s+/),
);
