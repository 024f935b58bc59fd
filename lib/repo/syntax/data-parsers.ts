import { parseAllDocuments, type YAMLError } from 'yaml';
import { messageOf } from '../../errors/message.ts';
import type { Parsed } from './parse-error.ts';

const STRING_OR_COMMENT = /("(?:\\.|[^"\\\n])*"?)|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g;
/** Files whose readers take nothing but JSON. */
const STRICT_JSON = /(^|\/)(package|package-lock|composer)\.json$/;
/** Files whose readers take comments and trailing commas. */
const LOOSE_JSON =
  /(^|\/)(\.[\w-]+\/.+|\.[^/]+|[^/]*([jt]sconfig|settings|language-configuration|-theme)[^/]*|(deno|biome|turbo|nx|rush|devcontainer|wrangler|renovate|api-extractor|typedoc|tslint|cspell|pyrightconfig|dprint|launch|tasks|keybindings|keymap|global|project|angular)(\.[^/]+)?)\.json$/i;

/** Blanks comments and trailing commas, so that every place stays where it was. */
export const withoutComments = (text: string): string =>
  text
    .replace(STRING_OR_COMMENT, (match, string?: string) => string ?? match.replace(/./g, ' '))
    .replace(/("(?:\\.|[^"\\\n])*"?)|,(?=\s*[}\]])/g, (_, string?: string) => string ?? ' ');

function jsonError(text: string): { line?: number; message: string } | undefined {
  try {
    JSON.parse(text);
    return undefined;
  } catch (error) {
    // The message can quote the text, which may hold a part of a secret, so only its position is used.
    const position = /in JSON at position (\d+)/.exec(messageOf(error))?.[1];
    return {
      line: position ? text.slice(0, Number(position)).split('\n').length : undefined,
      message: 'Not valid JSON',
    };
  }
}

/** A file named `.json` may also be JSON with comments, JSON5, a stream of values, or Python's output with its `NaN`. */
export function checkJson(path: string, text: string): Parsed {
  const strict = jsonError(text);
  if (!strict) return 'sound';
  if (STRICT_JSON.test(path)) return { ...strict, certain: true };
  const bare = withoutComments(text);
  const error = jsonError(bare);
  const outside = bare.replace(STRING_OR_COMMENT, '""');
  if (/\b(NaN|Infinity)\b|^([{[].*)?[}\]]\r?\n+[{[]/m.test(outside) && !jsonError(asOneValue(bare))) return 'sound';
  const commented = /\/[/*]/.test(text.replace(STRING_OR_COMMENT, (match, string) => (string ? '' : match)));
  const loose = commented || LOOSE_JSON.test(path);
  if (!error) return loose ? 'sound' : { ...strict, message: 'JSON allows no trailing comma', certain: true };
  return { ...error, certain: !(loose && /'|\w\s*:/.test(outside)) && !/^\s*#|"{4}/m.test(outside) };
}

const asOneValue = (text: string) =>
  `[${text.replace(/\b(NaN|Infinity)\b/g, '0').replace(/(?<=[}\]])(?=\r?\n+[{[])/g, ',')}]`;

/** Most readers of YAML are more lenient than the specification about how a continued value is indented. */
function isPlain({ code, message }: YAMLError, text: string): boolean {
  const count = (mark: string) => text.replace(/\\.|(^|\s)#.*/gm, '').split(mark).length;
  if (/^Missing closing "/.test(message)) return count('"') % 2 === 0;
  if (/^Missing closing '/.test(message)) return count("'") === 2;
  if (/^Flow .* end with a/.test(message)) return count('[') > count(']') || count('{') > count('}');
  return (
    /^(TAB_AS_INDENT|BLOCK_AS_IMPLICIT_KEY|BAD_INDENT|MULTILINE_IMPLICIT_KEY)$/.test(code) && !/flow/i.test(message)
  );
}

export function checkYaml(text: string): Parsed {
  const [first] = parseAllDocuments(text, { uniqueKeys: false }).flatMap((document) => document.errors);
  if (!first) return 'sound';
  const message = first.message.replace(/ at line \d[\s\S]*/, '');
  return { line: first.linePos?.[0].line, message, certain: isPlain(first, text) };
}
