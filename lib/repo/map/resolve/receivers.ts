import type { Language } from '../../syntax/languages.ts';
import type { Use } from '../../syntax/outline.ts';
import type { Source } from './source.ts';

const MAX_CALL_LINES = 30;
const MAX_LINE = 400;
const NO_TYPE = /^(return|new|else|case|throw|await|in|var|auto|const|final|goto|delete|any|unknown|Any|range)$/;

/** What stands before the dot: `b` in `a.b.use`, `b()` in `a.b(1).use`, and nothing where it has no name. */
export function receiverOf({ lines }: Source, { line, column }: Use): string {
  const before = `${lines[line - 2]?.slice(-80) ?? ''} ${lines[line - 1]?.slice(Math.max(0, column - 120), column)}`;
  const [, name = '', call] = /(?<![\w$])\$?([\w$]+)(\([^()]*\))?[!?]?\s*(?:\.|->|::)$/.exec(before) ?? [];
  return call ? `${name}()` : name;
}

function declarationPatterns(name: string, language: Language): RegExp[] {
  const word = `(?<![\\w$])\\$?${name.replaceAll('$', '\\$')}`;
  const made = `${word}\\s*:?=\\s*(?:new |&)?(?:\\w+\\.)?(?:New)?([A-Z]\\w*(?=[({<]|::new|\\.new)|[['"\`])`;
  const annotated = `${word}[?!]?:\\s*(?:[&"']|mut |(?:\\w+\\.)?(?:Optional\\[|Readonly<|Partial<))*(?:\\w+\\.)*([A-Z]\\w*|string|str|dict|list)\\b(?![.(])`;
  const typeFirst = `\\b(\\w+)(?:<[^=()]*>)?\\??[\\s*&]+${word}\\s*[,;=):]`;
  const typeLast = `${word} +\\*?(?:\\w+\\.)?(\\w+)\\s*(?:[,)]|$)`;
  const typed = language === 'go' ? typeLast : /^(java|cpp|c-sharp|php)$/.test(language) ? typeFirst : annotated;
  return [typed, made].map((pattern) => new RegExp(pattern));
}

const declarations = new WeakMap<Source, Map<string, { line: number; type: string }[]>>();

/** The type that the nearest declaration gives a variable, parameter or field, where the file spells it out. */
export function declaredType(source: Source, name: string, line: number): string | undefined {
  if (!/^[\w$]+$/.test(name)) return undefined;
  const known = declarations.get(source) ?? new Map<string, { line: number; type: string }[]>();
  declarations.set(source, known);
  let found = known.get(name);
  if (!found) {
    const patterns = declarationPatterns(name, source.language);
    found = source.lines.flatMap((text, at) => {
      if (text.length > MAX_LINE || !text.includes(name) || /^\s*(\/[/*]|\*|#)/.test(text)) return [];
      const type = patterns.map((pattern) => pattern.exec(text)?.[1]).find((each) => each && !NO_TYPE.test(each));
      return type ? [{ line: at + 1, type }] : [];
    });
    known.set(name, found);
  }
  return (found.findLast((each) => each.line <= line) ?? found[0])?.type;
}

/** How many items the first brackets of a text hold, and over how many further lines. Undefined if they stay open. */
export function bracketed(text: string): { items: number; lines: number } | undefined {
  const plain = text.replace(/"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/g, 's').replace(/(?<=\w)<[\w\s,.?<>[\]]*>/g, '');
  let [depth, commas] = [0, 0];
  const open = plain.indexOf('(');
  for (let at = open; at >= 0 && at < plain.length; at++) {
    const character = plain.charAt(at);
    if ('([{'.includes(character)) depth++;
    else if (character === ',' && depth === 1) commas++;
    else if (')]}'.includes(character) && --depth === 0) {
      const inside = plain.slice(open + 1, at);
      return { items: /(^|,)$/.test(inside.trim()) ? commas : commas + 1, lines: inside.split('\n').length - 1 };
    }
  }
  return undefined;
}

export function argumentsOf({ lines }: Source, { line, column, call }: Use): ReturnType<typeof bracketed> {
  if (!call) return undefined;
  const rest = lines.slice(line, line + MAX_CALL_LINES).map((text) => text.slice(0, MAX_LINE));
  return bracketed([lines[line - 1]?.slice(column, column + MAX_LINE), ...rest].join('\n'));
}
