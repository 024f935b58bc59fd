import { findSecrets } from '../../secrets/find.ts';
import type { Secret } from '../../secrets/secret.ts';
import type { ChangedFile } from '../change/changed-files.ts';
import { changedLines } from '../change/hunks.ts';
import { isProse, isTest } from '../paths/file-kinds.ts';
import { type CheckResult, evidenceAt, isFixture } from './result.ts';

const MOST_IN_A_FILE = 5;
const MOST_ON_A_LINE = 20;
const PLACEHOLDER = /example|placeholder|your[_-]|dummy|fake|redacted|change[_-]?me|x{6}|0{8}/i;
const WORDS = /([_-]([a-z]{2,}|[A-Z]{2,})){3}(?![A-Za-z0-9])|[_.-]([A-Z]?[a-z]{2,}){4}\d*$/;
const COUNTING = /12345|abcde|[_-](test|mock)[_-]/i;
const LOCAL_HOST = /^@(localhost\b|127\.|0\.0\.0\.0|[\w-]+(?![\w.-])|([\w.-]+\.)?(example\.\w+|test|local)(?![\w.-]))/;
/** The names under which the common scanners are silenced. */
const ALLOWED = /secretlint-disable-line|gitleaks:allow|pragma: allowlist secret/;

const isSample = (path: string) =>
  isTest(path) || isFixture(path) || isProse(path) || /(^|[/.])(examples?|samples?)([/.]|$)/i.test(path);

/** Tests and manuals are full of made-up passwords and throwaway keys, but a vendor's random token is a leak anywhere. */
function looksReal({ kind, start, end }: Secret, line: string, path: string): boolean {
  const value = line.slice(start, end);
  if (kind === 'fragment' || ALLOWED.test(line)) return false;
  if (kind === 'private-key') return !isSample(path);
  if (PLACEHOLDER.test(value) || new Set(value.slice(-16)).size <= 3) return false;
  if (kind !== 'vendor') return !isSample(path) && !LOCAL_HOST.test(line.slice(end)) && !/^[a-z_-]+$/.test(value);
  // A signed address shows the id of the key that signed it.
  return !(isSample(path) && COUNTING.test(value)) && !/(Credential|AWSAccessKeyId)=$/.test(line.slice(0, start));
}

/** The secrets of each line, by its number, with their places in that line. */
function secretsByLine(lines: string[]): Map<number, Secret[]> {
  const byLine = new Map<number, Secret[]>();
  let [index, offset] = [0, 0];
  for (const secret of findSecrets(lines.join('\n'))) {
    while (secret.start > offset + (lines[index]?.length ?? 0)) offset += (lines[index++]?.length ?? 0) + 1;
    const onLine = byLine.get(index + 1) ?? [];
    if (onLine.length < MOST_ON_A_LINE)
      onLine.push({ ...secret, start: secret.start - offset, end: secret.end - offset });
    byLine.set(index + 1, onLine);
  }
  return byLine;
}

const isExact = ({ kind, start, end }: Secret, line: string) =>
  kind === 'private-key' || (kind === 'vendor' && !WORDS.test(line.slice(start, end)));

/** `files` is the whole change: a secret that only moved within it was committed earlier. */
export function committedSecrets(file: ChangedFile, files: ChangedFile[]): CheckResult[] {
  const { path, after } = file;
  const secrets = secretsByLine(after);
  const found = changedLines(file.hunks).added.flatMap((line) => {
    const text = after[line - 1] ?? '';
    return (secrets.get(line) ?? [])
      .filter((secret) => looksReal(secret, text, path))
      .map((secret) => ({
        ...secret,
        line,
        value: text.slice(secret.start, secret.end),
        exact: isExact(secret, text),
      }));
  });
  const results: CheckResult[] = [];
  for (const { name, line, value, exact } of found.sort((a, b) => Number(b.exact) - Number(a.exact))) {
    if (results.length === MOST_IN_A_FILE) break;
    if (results.some((result) => result.line === line)) continue;
    if (files.some(({ before }) => before.some((old) => old.includes(value)))) continue;
    results.push({
      check: 'secret',
      exact,
      path,
      line,
      side: 'RIGHT',
      severity: 'critical',
      category: 'security',
      title: `A secret ${exact ? 'was' : 'may have been'} committed: ${name}`,
      body: `This line holds what looks like ${name}. ${exact ? 'Anyone' : 'Unless it is made up or meant to be public, anyone'} who can read the repository can use it, and it stays in the history after the line is removed, so only revoking it makes it safe.`,
      evidence: [evidenceAt(path, after, line)],
    });
  }
  return results;
}
