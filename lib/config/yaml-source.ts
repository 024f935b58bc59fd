import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit, type YAMLError } from 'yaml';
import { messageOf } from '../errors/message.ts';

const MAX_ALIASES = 100;
const MAX_DEPTH = 20;
const TAB_INDENT = 'This line is indented with a tab. YAML takes only spaces.';

export type KeyPath = readonly PropertyKey[];

export interface Problem {
  line?: number;
  message: string;
}

export interface YamlSource {
  /** Every scalar is a string or null: only the schema knows whether `no` or `1.10` is meant as text. */
  value: unknown;
  /** Where a key or item is written, or else the nearest thing that holds it. */
  lineOf(path: KeyPath): number | undefined;
  problems: Problem[];
}

const needsQuotes = (value: string) => `YAML gives "${value[0]}" a meaning of its own. Put ${value} in quotes.`;

function explain(error: YAMLError, text: string): string {
  const rest = /^.{0,80}/.exec(text.slice(error.pos[0]))?.[0] ?? '';
  if (error.code === 'TAG_RESOLVE_FAILED') return needsQuotes(rest);
  if (error.code === 'MULTIPLE_DOCS') return 'A second YAML document starts here. Remove the "---".';
  if (error.code === 'TAB_AS_INDENT') return TAB_INDENT;
  if (error.code === 'DUPLICATE_KEY') return `"${rest.split(':')[0]}" is set twice. Keep one.`;
  return `This is not valid YAML: ${error.message}.`;
}

/** Slips of copying. The parser answers each with many errors, on other lines and about other things. */
function slipsIn(text: string): Problem[] {
  return text.split('\n').flatMap((row, index) => {
    const line = index + 1;
    if (row.startsWith('```')) return { line, message: 'This is the fence of a Markdown code block. Remove the line.' };
    return /^\t+ *\S/.test(row) ? { line, message: TAB_INDENT } : [];
  });
}

export function readYaml(raw: string): YamlSource {
  // Text copied from a web page is often indented with no-break spaces, and DOS ends a file with Ctrl-Z.
  const text = raw
    .replace(/\r+\n?/g, '\n')
    .replace(/[\u00a0\u202f]/g, ' ')
    .replace(/[\ufeff\u200b]/g, '')
    .replaceAll('\x1a', '');
  const lineCounter = new LineCounter();
  const lineAt = (offset = 0) => lineCounter.linePos(offset).line;
  const options = { schema: 'failsafe', merge: true, prettyErrors: false, logLevel: 'error' } as const;
  const document = parseDocument(text, { ...options, customTags: ['null'], lineCounter });

  const lineOf = (path: KeyPath) => {
    let node: unknown = document.contents;
    let place = node;
    for (const key of path) {
      if (isAlias(node)) node = node.resolve(document);
      const pair = isMap(node) ? node.items.find((item) => isScalar(item.key) && item.key.value === key) : undefined;
      node = isSeq(node) ? node.items[Number(key)] : pair?.value;
      place = pair?.key ?? node ?? place;
    }
    return isNode(place) ? lineAt(place.range?.[0]) : undefined;
  };

  const slips = document.errors.some(({ code }) => code !== 'DUPLICATE_KEY') ? slipsIn(text) : [];
  if (slips.length > 0) return { value: undefined, lineOf, problems: slips };

  // An unquoted `!glob` is only a warning to YAML, which would then drop the value.
  const faults = [...document.errors, ...document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED')];
  const problems: Problem[] = faults.map((error) => ({ line: lineAt(error.pos[0]), message: explain(error, text) }));
  let aliases = 0;
  visit(document, (_, node, ancestors) => {
    if (!isNode(node)) return undefined;
    const line = lineAt(node.range?.[0]);
    if (ancestors.length > MAX_DEPTH * 2 || (isAlias(node) && ++aliases > MAX_ALIASES)) {
      problems.push({ line, message: `The limits are ${MAX_DEPTH} levels of nesting and ${MAX_ALIASES} aliases.` });
      return visit.BREAK;
    }
    if (isAlias(node) && !node.resolve(document)) problems.push({ line, message: needsQuotes(`*${node.source}`) });
    return undefined;
  });
  if (problems.length > 0) return { value: undefined, lineOf, problems };
  try {
    return { value: document.toJS({ maxAliasCount: MAX_ALIASES }), lineOf, problems };
  } catch (error) {
    const message = `Its aliases cannot be expanded (the limit is ${MAX_ALIASES}): ${messageOf(error)}.`;
    return { value: undefined, lineOf, problems: [{ message }] };
  }
}
