import { parseAllDocuments } from 'yaml';
import type { ChangedFile } from '../changed-files.ts';
import { changedLines } from '../hunks.ts';
import { languageOf } from '../syntax/languages.ts';
import { MAX_PARSED_CHARACTERS } from '../syntax/parse.ts';
import { type CheckResult, evidenceAt, isFixture } from './result.ts';
import { findSlips, type Slip } from './slips.ts';

const TEMPLATE_PATH = /(^|[/.])(templates?|tmpl|skeletons?|snippets?)[/.]|\{\{/i;
const TEMPLATE_TEXT = /^\s*(\{[{%]|<%)|<%=/m;
const TEMPLATED_DATA = /(?<!\$)\{[{%]|<%/;
const JSON_STRING_OR_COMMENT = /("(?:\\.|[^"\\\n])*")|\/\/.*|\/\*[\s\S]*?\*\//g;
/** Files whose readers take comments and trailing commas. */
const LOOSE_JSON =
  /(^|\/)(\.[\w-]+\/[^/]+|\.[^/]+|[jt]sconfig[^/]*|(deno|biome|turbo|nx|rush|appsettings|devcontainer)[^/]*)\.json$/;

function jsonSlips(text: string, loose: boolean): Slip[] {
  const blank = (match: string, string?: string) => string ?? match.replace(/./g, ' ');
  const bare = text.replace(JSON_STRING_OR_COMMENT, blank);
  try {
    JSON.parse(loose || bare !== text ? bare.replace(/,(?=\s*[}\]])/g, ' ') : text);
    return [];
  } catch (error) {
    // The message can quote the text, which may hold a secret, so only its position is used.
    const position = Number(/position (\d+)/.exec((error as Error).message)?.[1] ?? 0);
    return [{ line: text.slice(0, position).split('\n').length, vague: true, fault: 'it is not valid JSON' }];
  }
}

function yamlSlips(text: string): Slip[] {
  const errors = parseAllDocuments(text, { uniqueKeys: false }).flatMap((document) => document.errors);
  // Most readers of YAML are more lenient than the specification about how a continued value is indented.
  const isPlain = ({ code, message }: (typeof errors)[number]) =>
    /^(TAB_AS_INDENT|BLOCK_AS_IMPLICIT_KEY|BAD_INDENT|MULTILINE_IMPLICIT_KEY)$/.test(code) && !/flow/i.test(message);
  const [first] = errors;
  return first && isPlain(first)
    ? [{ line: first.linePos?.[0].line ?? 1, vague: true, fault: 'it is not valid YAML' }]
    : [];
}

async function slipsIn(path: string, lines: string[]): Promise<Slip[]> {
  const text = lines.join('\n');
  if (!text.trim() || text.length > MAX_PARSED_CHARACTERS) return [];
  if (languageOf(path))
    return TEMPLATE_TEXT.test(text) && !/x$/.test(path) && text.includes('%') ? [] : findSlips(path, lines);
  if (TEMPLATED_DATA.test(text.replace(JSON_STRING_OR_COMMENT, ''))) return [];
  if (path.endsWith('.json')) return /^\{.*\}\n\{/.test(text) ? [] : jsonSlips(text, LOOSE_JSON.test(path));
  return /\.ya?ml$/.test(path) ? yamlSlips(text) : [];
}

const nearest = (lines: number[], to: number) =>
  lines.reduce<number | undefined>(
    (best, line) => (best && Math.abs(best - to) <= Math.abs(line - to) ? best : line),
    undefined,
  );

/** A syntax error that the file did not have before. */
export async function brokenSyntax(file: ChangedFile): Promise<CheckResult[]> {
  const { path, oldPath, before, after } = file;
  if (isFixture(path) || TEMPLATE_PATH.test(path)) return [];
  const slips = await slipsIn(path, after);
  if (slips.length === 0) return [];
  const known = await slipsIn(oldPath, before);
  const { added, removed } = changedLines(file.hunks);
  const isKnown = ({ fault, line, vague }: Slip) =>
    known.some((old) => old.fault === fault && (vague || before[old.line - 1] === after[line - 1]));
  const fresh = slips.filter((slip) => !isKnown(slip));
  // Where a bracket is lost, the other errors follow from it.
  const slip =
    fresh.find(({ line, vague }) => !vague && added.includes(line)) ?? fresh.find(({ vague }) => vague) ?? fresh[0];
  if (!slip) return [];

  const right = nearest(added, slip.line);
  const line = right ?? nearest(removed, slip.line);
  if (line === undefined) return [];
  const anchor = right
    ? evidenceAt(path, after, line)
    : { ...evidenceAt(oldPath, before, line), source: 'base' as const };
  const noticed = right !== slip.line && after[slip.line - 1]?.trim() ? [evidenceAt(path, after, slip.line)] : [];
  return [
    {
      check: 'syntax-error',
      path,
      line,
      side: right ? 'RIGHT' : 'LEFT',
      severity: 'major',
      category: 'correctness',
      title: 'The file has a new syntax error',
      body: `With this change the file does not parse: ${slip.fault}${slip.vague ? '' : ` on line ${slip.line}`}. Whatever builds or loads it will fail.`,
      evidence: [anchor, ...noticed],
    },
  ];
}
