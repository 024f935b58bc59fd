import type { ChangedFile } from '../../change/changed-files.ts';
import { changedLines } from '../../change/hunks.ts';
import { isTest } from '../../paths/file-kinds.ts';
import { SYMLINK_MODE } from '../../snapshot.ts';
import { languageOf } from '../../syntax/languages.ts';
import { parseExactly } from '../../syntax/syntax-errors.ts';
import { type CheckResult, evidenceAt, isFixture, isTemplate } from '../result.ts';
import { findSlips, type Slip } from './slips.ts';

const STRING = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`[^`\n]*`/g;
/** Jinja, Go templates, ERB, PHP, envsubst, CMake and their kin. In JSX `={{` opens an object, and Actions has `${{`. */
const TEMPLATE_TAG = /(?<![=$])\{\{.{0,200}\}\}|\{%|<%|<\?=|@[\w.]+@|#\{\w+\}/;
const PLACEHOLDER = /\$\{[\w.:-]+\}|\$\(\w+\)/;
const DATA_PLACEHOLDER = /(^|[:,[])\s*(\$\w|\$[{(]|%\(?\w|__\w+__|<[\w -]+>|\{\w+\}|\.\.\.)/m;
const EXCERPT = /(^|\/)(docs?|docs_src|examples?|samples?|exercises?)\//i;

interface Fault {
  line?: number;
  /** The end of a sentence. */
  text: string;
  exact: boolean;
}

/** Whether the error at `line` comes of a tag that a tool fills in before the file is read. */
function isTemplated(path: string, lines: string[], line = 1): boolean {
  const bare = (text: string) => text.replace(STRING, '""');
  const source = (lines[line - 1] ?? '').slice(0, 1000);
  if (languageOf(path)) {
    const tagged = lines.some((each) => /^\s*(\{%|<%)/.test(each));
    return tagged || TEMPLATE_TAG.test(bare(source)) || (!source.includes('`') && PLACEHOLDER.test(bare(source)));
  }
  const text = lines.map((each) => bare(each).replace(/(^|\s)#\s.*/, '')).join('\n');
  // A tag inside a string can hold quotation marks of its own.
  const nested = /(?<!\$)\{\{[^}]*"|<%/.test(source);
  if (/\.json$/i.test(path)) return nested || TEMPLATE_TAG.test(text) || DATA_PLACEHOLDER.test(text);
  return nested || /(?<!\$)\{[{%]|<%/.test(text) || /^\s*(\$|@\w+@|\[\[|%\w)/.test(source);
}

/** What a grammar makes of the file. It lags its language and recovers by guessing, so this is never exact. */
async function guessedFault({ path, oldPath, before, after, hunks }: ChangedFile): Promise<Fault | undefined> {
  const slips = await findSlips(path, after);
  if (slips.length === 0) return undefined;
  const known = await findSlips(oldPath, before);
  const { added } = changedLines(hunks);
  const isKnown = ({ fault, line, vague }: Slip) =>
    known.some((old) => old.fault === fault && (vague || before[old.line - 1] === after[line - 1]));
  const fresh = slips.filter((slip) => !isKnown(slip));
  // Where a bracket is lost, the other errors follow from it.
  const slip =
    fresh.find(({ line, vague }) => !vague && added.includes(line)) ?? fresh.find(({ vague }) => vague) ?? fresh[0];
  return slip && { line: slip.line, text: `${slip.fault}${slip.vague ? '' : ` on line ${slip.line}`}`, exact: false };
}

async function newFault(file: ChangedFile): Promise<Fault | undefined> {
  const { path, oldPath, before, after } = file;
  const parsed = await parseExactly(path, after.join('\n'));
  if (parsed === 'sound') return undefined;
  const hadText = before.some((line) => line.trim());
  // The parser stops at the first error, and a file that it never took may be in a dialect that it does not know.
  if (parsed === 'unknown' || (hadText && (await parseExactly(oldPath, before.join('\n'))) !== 'sound')) {
    return isTemplate(path) ? undefined : guessedFault(file);
  }
  if (!hadText && isTemplate(path)) return undefined;
  const { line, message, certain } = parsed;
  // A test's data and a manual's excerpts can be broken on purpose, and a new file may have a lenient reader.
  const lenient = !languageOf(path) && (isTest(path) || message.includes('trailing comma'));
  const doubted = !hadText && (lenient || EXCERPT.test(path));
  const text = `${message.replace(/^[A-Z](?=[a-z ])/, (letter) => letter.toLowerCase())}${line ? ` (line ${line})` : ''}`;
  // A parser notices a mark that is lost at the end of a line only on the next.
  const slip = (await findSlips(path, after)).find((each) => !each.vague && each.line + 1 === line);
  const place = slip ? { line: slip.line, text: `${slip.fault} on line ${slip.line}` } : { line, text };
  return { ...place, exact: certain && !doubted };
}

const nearest = (lines: number[], to: number) =>
  lines.reduce<number | undefined>(
    (best, line) => (best && Math.abs(best - to) <= Math.abs(line - to) ? best : line),
    undefined,
  );

/** A syntax error that the file did not have before. */
export async function brokenSyntax(file: ChangedFile): Promise<CheckResult[]> {
  const { path, oldPath, before, after } = file;
  if (isFixture(path) || file.newMode === SYMLINK_MODE) return [];
  const fault = after.some((line) => line.trim()) ? await newFault(file) : undefined;
  if (!fault || isTemplated(path, after, fault.line)) return [];

  const { exact, text, line: noticedAt = 0 } = fault;
  const { added, removed } = changedLines(file.hunks);
  const right = nearest(added, noticedAt);
  const line = right ?? nearest(removed, noticedAt);
  if (line === undefined) return [];
  const anchor = right
    ? evidenceAt(path, after, line)
    : { ...evidenceAt(oldPath, before, line), source: 'base' as const };
  const noticed = right !== noticedAt && after[noticedAt - 1]?.trim() ? [evidenceAt(path, after, noticedAt)] : [];
  return [
    {
      check: 'syntax-error',
      exact,
      path,
      line,
      side: right ? 'RIGHT' : 'LEFT',
      severity: 'major',
      category: 'correctness',
      title: `The file ${exact ? 'has' : 'may have'} a new syntax error`,
      body: exact
        ? `With this change the file does not parse: ${text}. Whatever builds or loads it will fail.`
        : `With this change the file seems not to parse: ${text}. Unless this is syntax that its own tools accept, whatever builds or loads it will fail.`,
      evidence: [anchor, ...noticed],
    },
  ];
}
