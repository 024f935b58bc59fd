import type { Node } from '@vscode/tree-sitter-wasm';
import { languageOf } from '../../syntax/languages.ts';
import { present, withTree } from '../../syntax/parse.ts';
import { lostMark, type Place } from './lost-marks.ts';

/** A syntax error of a kind that a slip of the hand makes, and that a macro or a new language feature does not. */
export interface Slip {
  line: number;
  /** The grammar notices a lost bracket long after the place where it was lost. */
  vague?: boolean;
  /** The end of a sentence. */
  fault: string;
}

const PAIRS = [
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
] as const;
const SOUND_LINES = 5;
const CLOSER = /^[;,)\]}]$/;
const NEEDS_OPERAND = /^(=|:=|[-+*/]=|[=!]==?|&&|\|\||[-+/%])$/;
const PYTHON_BLOCK =
  /^\s*(async )?(def|class|if|elif|else|for|while|try|except|finally|with)\b[^:#]*(\(.*\)[^:#]*)?(#.*)?$/;
const LITERAL = /string|char|comment|regex|heredoc|jsx_text|^text$|^preproc_arg$|escape_sequence/;

interface Token extends Place {
  text: string;
  /** Part of a string or comment. */
  literal: boolean;
  /** The grammar could not place it. */
  stray: boolean;
  /** The grammar made it up to go on. */
  missing: boolean;
}

function tokensOf(root: Node): Token[] {
  const tokens: Token[] = [];
  const pending = [{ node: root, stray: false }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, stray } = next;
    const { type, endIndex: end } = node;
    const missing = node.isMissing || (node.hasError && node.startIndex === end);
    const literal = node.isNamed && LITERAL.test(type) && !node.hasError && type !== 'string_start';
    if (!node.hasError && !LITERAL.test(type) && node.endPosition.row - node.startPosition.row > SOUND_LINES) {
      // A long, sound block has nothing to tell but where it stands, and most of a large C file is made of them.
      for (const { row } of [node.startPosition, node.endPosition]) {
        tokens.push({ text: type, line: row + 1, end, literal: true, stray: false, missing: false });
      }
    } else if (!literal && node.childCount > 0) {
      for (const child of present(node.children).reverse()) pending.push({ node: child, stray: type === 'ERROR' });
    } else if (!type.includes('comment')) {
      const line = (literal ? node.endPosition : node.startPosition).row + 1;
      tokens.push({ text: missing ? type : node.text, line, end, literal, stray: stray || type === 'ERROR', missing });
    }
  }
  return tokens;
}

/** The grammar loses its way in long macros, so C is stripped of comments, literals and directives by pattern. */
const C_NOT_CODE =
  /\/\*[\s\S]*?\*\/|\/\/.*|R"(\w*)\([\s\S]*?\)\1"|"(\\[\s\S]|[^"\\\n])*"|'(\\.|[^'\\\n]){1,4}'|^[ \t]*#(\\\n|\/\*[\s\S]*?\*\/|.)*/gm;
const C_OTHER_BRANCH = /^[ \t]*#[ \t]*(else|elif)[\s\S]*?^[ \t]*#[ \t]*endif/gm;
const OPERATOR_AS_ARGUMENT = /[,(]\s*[-+*/%&|^<>=!]+\s*[,)]/;

const codeOf = (tokens: Token[]) =>
  tokens.map(({ text, literal, missing }) => (literal || missing || text.length > 3 ? '' : text)).join('');

function unbalanced(code: string, line: number): Slip[] {
  return PAIRS.flatMap(([open, close]) => {
    const excess = code.split(open).length - code.split(close).length;
    if (excess === 0) return [];
    return { line, vague: true, fault: excess > 0 ? `a \`${open}\` is never closed` : `a \`${close}\` closes nothing` };
  });
}

/** Each branch of an `#if` may open the same bracket, so the file is also counted without its other branches. */
function unbalancedInC(text: string, line: number): Slip[] {
  const slipsIn = (source: string) => unbalanced(source.replace(C_NOT_CODE, ''), line);
  const oneBranch = slipsIn(text.replace(C_OTHER_BRANCH, ''));
  return slipsIn(text).filter(({ fault }) => oneBranch.some((slip) => slip.fault === fault));
}

function slipAt(tokens: Token[], index: number, lines: string[], language: string | undefined): Slip | undefined {
  const [previous, token, next] = [tokens[index - 1], tokens[index], tokens[index + 1]];
  if (!token || token.literal) return undefined;
  const { text, line, stray, missing } = token;
  const source = lines[line - 1] ?? '';
  const endsLine = !next || next.line > line;
  const troubled = stray || next?.stray || next?.missing;
  if (missing && text === ';' && endsLine) {
    // A C macro can stand for a whole statement, a loop's head or an attribute.
    const statement = language !== 'cpp' || /^\s+(return\b|[^(]*[^=!<>]=[^=])/.test(source);
    return statement && !/^\s*(\{|=)/.test(lines[line] ?? '') ? { line, fault: 'a `;` is missing' } : undefined;
  }
  if (NEEDS_OPERAND.test(text) && troubled && previous && !/^([,(]|operator)$/.test(previous.text)) {
    const following = next?.missing ? tokens[index + 2] : next;
    const ended = !following || (language === 'python' && following.line > line) || CLOSER.test(following.text);
    if (ended && !(language === 'cpp' && OPERATOR_AS_ARGUMENT.test(source)))
      return { line, fault: `nothing follows \`${text}\`` };
  }
  if ((stray || missing) && /^["']$/.test(text) && (language !== 'rust' || text === '"')) {
    const quotes = source.replace(/\\./g, '').split(text).length - 1;
    if (quotes % 2 === 1 && !source.endsWith('\\')) return { line, fault: 'a string is never closed' };
  }
  if (text === '=' && next?.text === '=' && troubled && /=\s+=/.test(source)) {
    return { line, fault: 'there are two `=` in a row' };
  }
  if (language === 'python' && previous?.line !== line && stray && PYTHON_BLOCK.test(source)) {
    if (!/[,([{\\]\s*$/.test(source)) return { line, fault: 'a `:` is missing' };
  }
  if (text === ',' && next?.text === ',' && troubled) return { line, fault: 'there are two commas in a row' };
  return undefined;
}

/** Where a lost mark may belong: next to the first error, or at the end of a line in it. */
function placesAround(tokens: Token[], first: number): Place[] {
  const after = tokens.findIndex(({ stray, missing }, index) => index > first && !stray && !missing);
  const last = (after < 0 ? tokens.length : after) - 1;
  const endsLine = (index: number) => (tokens[index + 1]?.line ?? 0) > (tokens[index]?.line ?? 0);
  const near = tokens.flatMap((_, index) => (index >= first - 3 && index <= last + 3 && endsLine(index) ? index : []));
  return [...new Set([...near.slice(0, 2), first - 1, last])].flatMap((index) => tokens[index] ?? []);
}

/** Empty for plain text and for a file that parses. */
export async function findSlips(path: string, lines: string[]): Promise<Slip[]> {
  const text = lines.join('\n');
  const tokens = (await withTree(path, text, (root) => (root.hasError ? tokensOf(root) : []))) ?? [];
  const first = tokens.findIndex(({ stray, missing }) => stray || missing);
  if (first < 0) return [];
  const language = languageOf(path);
  const start = tokens[first]?.line ?? 1;
  const slips = [
    ...tokens.flatMap((_, index) => slipAt(tokens, index, lines, language) ?? []),
    ...(language === 'cpp' ? unbalancedInC(text, start) : unbalanced(codeOf(tokens), start)),
  ];
  const lost = slips.length > 0 ? undefined : await lostMark(path, text, placesAround(tokens, first));
  if (!lost) return slips;
  const { line, mark } = lost;
  return [
    mark === 'end' ? { line, vague: true, fault: 'an `end` is missing' } : { line, fault: `a \`${mark}\` is missing` },
  ];
}
