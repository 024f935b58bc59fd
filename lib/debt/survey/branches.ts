import type { Node } from '@vscode/tree-sitter-wasm';
import { isCallable, readDefinitions, scopeTypes } from '../../repo/syntax/definitions.ts';
import { languageOf } from '../../repo/syntax/languages.ts';
import { descendants, type LineRange, withTree } from '../../repo/syntax/parse.ts';

const BRANCH = /\b(?:if|elif|elsif|unless|for|foreach|while|case|when|catch|except|rescue|and|or)\b|&&|\|\|| \? /g;
const NOT_CODE =
  /\/\*[\s\S]{0,5000}?\*\/|"""[\s\S]{0,5000}?"""|(?:\/\/|# ).*|`(?:\\.|[^`\\]){0,9000}`|"[^"\n]{0,300}"|'[^'\n]{0,300}'/g;
const CONDITIONAL_TYPE = /(?<!(?:class|interface) \w{1,80} )\bextends\s(?:[^?;{}]|\{[^{}]{0,200}\}){1,300}?\s\?\s/g;

/** In all grammars. A conditional type, and a case that is the default, are not among them. */
const BRANCHES = `if_statement if_expression elif_clause else_if_clause if elsif unless if_modifier unless_modifier
  for_statement for_in_statement for_expression enhanced_for_statement foreach_statement for_range_loop for_in_clause
  if_clause for while_statement while_expression do_statement while until while_modifier until_modifier
  switch_case case_clause case_statement switch_label switch_section switch_expression_arm expression_case type_case
  communication_case match_arm match_conditional_expression when in_clause catch_clause except_clause rescue
  rescue_modifier ternary_expression conditional_expression conditional`.split(/\s+/);
const OPERATORS = ['&&', '||', 'and', 'or'];

export interface Tangle extends LineRange {
  name: string;
  /** Those of its anonymous functions included. */
  branches: number;
}

/** By pattern: quick enough for every file, and the only count for a language with no grammar. */
export function estimateBranches(path: string, text: string): number {
  const code = text.replace(NOT_CODE, '');
  return (/\.[cm]?tsx?$/.test(path) ? code.replace(CONDITIONAL_TYPE, '') : code).match(BRANCH)?.length ?? 0;
}

// A keyword has the type of the node that it begins, and `&&` or `||` may also be a reference or a closure's bars.
const isBranch = (node: Node): boolean =>
  node.isNamed
    ? node.firstChild?.type !== 'default'
    : OPERATORS.includes(node.type) && /^(binary|boolean_operator)/.test(node.parent?.type ?? '');

/** A file's branches, and those of each function, from its syntax tree. Undefined if it cannot be parsed. */
export async function countBranches(path: string, text: string) {
  const language = languageOf(path);
  if (!language) return undefined;
  return withTree(path, text, (root) => {
    const { definitions } = readDefinitions(descendants(root, scopeTypes(language)), text, language);
    const functions: Tangle[] = definitions
      .filter(({ kind }) => isCallable(kind))
      .map(({ name, parent, kind, line, end }) => {
        return { name: parent && kind === 'method' ? `${parent}.${name}` : name, start: line, end, branches: 0 };
      });
    // An inner function comes later, and takes its lines.
    const owners: Tangle[] = [];
    for (const each of functions) for (let line = each.start; line <= each.end; line++) owners[line] = each;
    const branches = descendants(root, [...BRANCHES, ...OPERATORS]).filter(isBranch);
    for (const { startPosition } of branches) {
      const owner = owners[startPosition.row + 1];
      if (owner) owner.branches++;
    }
    return { branches: branches.length, functions };
  });
}
