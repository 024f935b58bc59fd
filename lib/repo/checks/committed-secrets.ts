import { findSecrets } from '../../secrets/mask.ts';
import type { Secret } from '../../secrets/secret.ts';
import type { ChangedFile } from '../changed-files.ts';
import { isProse, isTest } from '../file-kinds.ts';
import { changedLines } from '../hunks.ts';
import { type CheckResult, evidenceAt, isFixture } from './result.ts';

const MOST_IN_A_FILE = 5;
const PLACEHOLDER = /example|placeholder|your[_-]|dummy|fake|redacted|change[_-]?me|x{6}|^[<$%{[*]/i;
const COUNTING = /12345|abcde|[_-](test|mock)[_-]/i;
const LOCAL_HOST = /^@(localhost\b|127\.|0\.0\.0\.0|[\w-]+(?![\w.-])|([\w.-]+\.)?(example\.\w+|test|local)(?![\w.-]))/;

const isSample = (path: string) =>
  isTest(path) || isFixture(path) || isProse(path) || /(^|[/.])(examples?|samples?)([/.]|$)/i.test(path);

/** Tests and manuals are full of made-up passwords and throwaway keys, but a random token is a leak anywhere. */
function looksReal({ kind, start, end }: Secret, line: string, path: string): boolean {
  const value = line.slice(start, end);
  if (kind === 'fragment' || line.includes('secretlint-disable-line')) return false;
  if (kind === 'private-key') return !isSample(path);
  if (PLACEHOLDER.test(value)) return false;
  if (kind === 'token') return new Set(value.slice(-16)).size > 3 && !(isSample(path) && COUNTING.test(value));
  return !isSample(path) && !LOCAL_HOST.test(line.slice(end)) && !/^[a-z_-]+$/.test(value);
}

/** `files` is the whole change: a secret that only moved within it was committed earlier. */
export async function committedSecrets(file: ChangedFile, files: ChangedFile[]): Promise<CheckResult[]> {
  const { path, after } = file;
  const secrets = await findSecrets(after);
  const results: CheckResult[] = [];
  for (const line of changedLines(file.hunks).added) {
    const text = after[line - 1] ?? '';
    const isNew = ({ start, end }: Secret) =>
      !files.some(({ before }) => before.some((old) => old.includes(text.slice(start, end))));
    const secret = secrets[line - 1]?.slice(0, 20).find((each) => looksReal(each, text, path) && isNew(each));
    if (!secret) continue;
    results.push({
      check: 'secret',
      path,
      line,
      side: 'RIGHT',
      severity: 'critical',
      category: 'security',
      title: `A secret was committed: ${secret.name}`,
      body: `This line holds what looks like ${secret.name}. Anyone who can read the repository can use it, and it stays in the history after the line is removed, so only revoking it makes it safe.`,
      evidence: [evidenceAt(path, after, line)],
    });
    if (results.length === MOST_IN_A_FILE) break;
  }
  return results;
}
