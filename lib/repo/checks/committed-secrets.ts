import { digest } from '../../findings/digest.ts';
import { findSecrets } from '../../secrets/find.ts';
import type { Secret } from '../../secrets/secret.ts';
import type { ChangedFile } from '../change/changed-files.ts';
import { changedLines } from '../change/hunks.ts';
import { isProse, isTest } from '../paths/file-kinds.ts';
import { type CheckResult, evidenceAt, isFixture } from './result.ts';

const MOST_IN_A_FILE = 5;
const MOST_ON_A_LINE = 20;
/** Too few to confirm a guess at a secret. */
const FINGERPRINT_DIGITS = 4;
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
  if (kind === 'fragment') return false;
  if (kind === 'private-key') return !isSample(path);
  if (PLACEHOLDER.test(value) || new Set(value.slice(-16)).size <= 3) return false;
  if (kind !== 'vendor') return !isSample(path) && !LOCAL_HOST.test(line.slice(end)) && !/^[a-z_-]+$/.test(value);
  // A signed address shows the id of the key that signed it.
  return !(isSample(path) && COUNTING.test(value)) && !/(Credential|AWSAccessKeyId)=$/.test(line.slice(0, start));
}

/** A secret with its place in its line. */
interface Placed extends Secret {
  line: number;
  /** Where its private key begins, or else its own line. */
  firstLine: number;
}

/** Every line of a private key counts as the key, because the first is the same in all keys of some kinds. */
function secretsIn(lines: string[]): Placed[] {
  const placed: Placed[] = [];
  let [index, offset] = [0, 0];
  for (const secret of findSecrets(lines.join('\n'))) {
    while (secret.start > offset + (lines[index]?.length ?? 0)) offset += (lines[index++]?.length ?? 0) + 1;
    const line = index + 1;
    if (placed.at(-MOST_ON_A_LINE)?.line === line) continue;
    const last = placed.at(-1);
    const followsKey = secret.kind === 'fragment' && last?.kind === 'private-key' && last.line === line - 1;
    // A finding quotes one line, so that line must be known for a secret without its neighbours.
    const continuesKey = followsKey && findSecrets(lines[index] ?? '').length > 0;
    const { kind, firstLine } = continuesKey ? last : { kind: secret.kind, firstLine: line };
    placed.push({ ...secret, kind, line, firstLine, start: secret.start - offset, end: secret.end - offset });
  }
  return placed;
}

const isExact = ({ kind }: Secret, value: string) =>
  kind === 'private-key' || (kind === 'vendor' && !WORDS.test(value));

/** `files` is the whole change: a secret that only moved within it was committed earlier. */
export function committedSecrets(file: ChangedFile, files: ChangedFile[]): CheckResult[] {
  const { path, after } = file;
  const added = new Set(changedLines(file.hunks).added);
  const found = secretsIn(after).flatMap((secret) => {
    const text = after[secret.line - 1] ?? '';
    if (!added.has(secret.line) || !looksReal(secret, text, path) || ALLOWED.test(after[secret.firstLine - 1] ?? ''))
      return [];
    const value = text.slice(secret.start, secret.end);
    return { ...secret, value, exact: isExact(secret, value) };
  });
  const results: CheckResult[] = [];
  const reported = new Set<number>();
  for (const { name, line, firstLine, value, exact } of found.sort((a, b) => Number(b.exact) - Number(a.exact))) {
    if (results.length === MOST_IN_A_FILE) break;
    if (reported.has(firstLine) || files.some(({ before }) => before.some((old) => old.includes(value)))) continue;
    reported.add(firstLine);
    const parts = found.filter((part) => part.firstLine === firstLine).map((part) => part.value);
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
      fingerprint: digest(parts).slice(0, FINGERPRINT_DIGITS),
    });
  }
  return results;
}
