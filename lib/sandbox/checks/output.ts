import { posix } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { maskSecrets } from '../../secrets/mask.ts';

const MAX_LINE_CHARACTERS = 400;
const MAX_PLACES = 20;

const JAIL = String.raw`(?:file://)?(?:/[^\s/'"(]+){0,12}/assay-sandbox-\w+`;
const DURATION = String.raw`\d+(?:\.\d+)? ?(?:[mµn]?s|seconds?)`;
/** What differs between two runs of the same code. */
const VOLATILE: [RegExp, string][] = [
  [new RegExp(String.raw`${JAIL}/home-\w+(?:/[^\s/'":)]+)?`, 'g'), '[temporary]'],
  [new RegExp(`${JAIL}/(?:check|head|base)/`, 'g'), ''],
  [new RegExp(String.raw`${JAIL}(?:/(?:check|head|base)\b)?`, 'g'), '.'],
  [new RegExp(String.raw` ?\(${DURATION}\)| in ${DURATION}\b(?: \([\d:]+\))?|(?<=\S)[ \t]+${DURATION}$`, 'g'), ''],
  [/\b\d{4}[-/]\d\d[-/]\d\d[T ]\d\d:\d\d:\d\d[\d.,]*Z?/g, '[time]'],
  [/\b0x[0-9a-f]{6,}/g, '0x…'],
  [/(\(node:|\bgoroutine |\bpid[ =:]+)\d+/gi, '$1…'],
];
const NOISE = /^\W*(duration_ms|Duration |Start at |Time: )|^\s*(at )?.*\(?node:(internal|async_hooks)\b/;

/** The lines of a command's output with secrets masked, and without what differs from run to run. */
export function steadyLines(output: string): string[] {
  const masked = maskSecrets(stripVTControlCharacters(output));
  let file = '';
  return masked.split(/\r?\n|\r/).flatMap((raw) => {
    const line = VOLATILE.reduce((text, [from, to]) => text.replace(from, to), raw.slice(0, 1000).trimEnd())
      .slice(0, MAX_LINE_CHARACTERS)
      .toWellFormed();
    if (NOISE.test(line)) return [];
    // ESLint names a file once, above its problems.
    if (/^\S[^:]*\.\w+$/.test(line)) file = line;
    return file && /^ +\d+:\d+ +(error|warning) /.test(line) ? `${file}:${line.trim().replace(/ +/g, ' ')}` : line;
  });
}

/** One diagnostic or failing test. */
export interface Problem {
  /** The same wherever in its file the problem has moved. */
  key: string;
  text: string;
}

const DIAGNOSTIC = /^(?:vet: | {2}(?=.* - error))?[^\s:][^:]*\.\w+(?::\d+|\(\d+,\d+\))/;
const FAILING_TEST =
  /^\s*(?:not ok\b|[✖✕×✘●] (?!failing tests|Console|\d+ problems?)|--- FAIL|\d+\) \S|FAIL {2}\S)|^(?:FAILED|ERROR|FAIL:|ERROR:) (?!\()|^panic: |^_{3,} .* _{3,}$/;
const ANY_COMPLAINT = /error|fail|\.\w+:\d+/i;
const HARMLESS = /^[^ ]+:? (?:- )?(warning|note|info)\b|# (TODO|SKIP)\b|^\S+\.py:\d+: (in |\w*Warning)/;
const ENDS_A_PROBLEM =
  /^\s*(?:ok\b|[✓✔ℹ] |# |1\.\.\d|PASS\b|FAIL\b|✖ |Test Files |Tests:? |Test Suites: |Found \d|Ran \d|\d+ (passing|failing|failed|passed)|={5}|⎯{5})/;
const MAX_PROBLEM_LINES = 25;

const keyOf = (line: string) =>
  line
    .replace(/^(FAILED|ERROR) (\S+) - .*/, '$1 $2')
    .replace(/^\s*(not ok \d+|\d+\))|(:\d+)+|\(\d+,\d+\)|\bline \d+|[━_]{3,}/g, '')
    .replace(/\b\d+ (?=errors?|fail|pass|problems?|tests?)|(?<=(errors?|fail\w*|pass\w*)[:= ] ?)\d+/gi, '')
    .trim();

/** In a format that is not known, each line that complains is a problem. */
export function problemsIn(lines: string[]): Problem[] {
  const isKnown = (line: string) => DIAGNOSTIC.test(line) || FAILING_TEST.test(line);
  const starts = lines.some(isKnown) ? isKnown : (line: string) => ANY_COMPLAINT.test(line);
  const problems: string[][] = [];
  let open: string[] | undefined;
  for (const line of lines) {
    if (starts(line) && !HARMLESS.test(line)) {
      open = [line];
      problems.push(open);
    } else if (ENDS_A_PROBLEM.test(line) || (starts(line) && !/\.py:\d+: in /.test(line))) open = undefined;
    else if (open && line && open.length < MAX_PROBLEM_LINES) open.push(line);
  }
  return problems.map((rows) => ({ key: keyOf(rows[0] ?? ''), text: rows.join('\n') }));
}

/** Splits problems into those that `others` has too, as often as it has them, and the rest. */
export function compare(problems: Problem[], others: Problem[]): { shared: Problem[]; added: Problem[] } {
  const left = new Map<string, number>();
  const count = (name: string, by: number) => left.set(name, (left.get(name) ?? 0) + by);
  for (const { key } of others) count(key, 1);
  // Of two alike, the one that has not even moved is the old one.
  const exact = new Set(others.map(({ text }) => text));
  const shared = new Set<Problem>();
  for (const problem of [...problems.filter(({ text }) => exact.has(text)), ...problems]) {
    if (shared.has(problem) || !left.get(problem.key)) continue;
    count(problem.key, -1);
    shared.add(problem);
  }
  return { shared: [...shared], added: problems.filter((problem) => !shared.has(problem)) };
}

const PLACES = [
  /File "([^"]+)", line (\d+)/g,
  /^([^\s:][^:\n]*\.\w+)[:(](\d+)/gm,
  /(?<![^\s('"])([^\s('":]+\.\w+)[:(](\d+)/g,
];

/** The lines of the repository that a text names. `folder` is where the command ran. */
export function placesIn(text: string, folder: string, paths: ReadonlyMap<string, unknown>) {
  const places = new Map<string, { path: string; line: number }>();
  for (const [, name = '', line] of PLACES.flatMap((pattern) => [...text.matchAll(pattern)])) {
    const named = [posix.join(folder, name), posix.normalize(name)].find((path) => paths.has(path));
    // A Go test gives only the name of its file.
    const alike = !named && /^[^/]+\.go$/.test(name) ? [...paths.keys()].filter((p) => p.endsWith(`/${name}`)) : [];
    const path = named ?? (alike.length === 1 ? alike[0] : undefined);
    if (path && Number(line) > 0) places.set(`${path}:${line}`, { path, line: Number(line) });
  }
  return [...places.values()].slice(0, MAX_PLACES);
}
