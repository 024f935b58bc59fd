import type { Secret } from './secret.ts';

const BEGIN = /-----BEGIN [A-Z0-9 ]{0,20}PRIVATE KEY( BLOCK)?-----/;
const END = /-----END [A-Z0-9 ]{0,20}PRIVATE KEY/;
const BEFORE_END = /^\W{0,12}-----END /;
const RUN = /[A-Za-z0-9+/]+={0,2}/g;
/** One word on a line, behind any line number, diff mark or quotation mark. */
const LONE_WORD = /^([^A-Za-z]{0,60}[^A-Za-z0-9+/])?([A-Za-z0-9+/]{2,80}={0,2})(?![+/])\W{0,20}$/;
/** How RSA, EC, Ed25519 and OpenSSH private keys begin, and a whole PEM file that is encoded once more. */
const KEY_START =
  /^\+?(MII...IBA[AD]|MHcCAQEE|MIG.AgE[AB]|MC4CAQAw|b3BlbnNzaC1rZXktdjE|LS0tLS1CRUdJTiB(QUklWQVRF|SU0EgUFJJVkFU))/;
/** The widths at which PEM, OpenSSH and MIME wrap base64. */
const WIDTHS = [64, 70, 76];

const KEY_HINT = /PRIVATE KEY|(?<![A-Za-z0-9+/])([A-Za-z0-9+/]{62}|[A-Za-z0-9+/]{14,61}==?(?![^\s"'`\\]))/;

/** Tells base64 from a long identifier, a path, a link to a commit, and the older kind of GitHub's ids. */
function looksEncoded(run: string): boolean {
  if (/[\da-f]{40}/.test(run) || /^0\d+:[A-Z][a-z]/.test(Buffer.from(run, 'base64').toString('latin1'))) return false;
  const share = (pattern: RegExp) => (run.match(pattern)?.length ?? 0) / run.length;
  return share(/[A-Z]/g) >= 0.1 && share(/[a-z]/g) >= 0.05 && share(/[A-Z0-9]/g) >= 0.28;
}

/** The plus sign of a diff is a base64 digit too, so the length has to tell which it is. */
const markOf = (run: string) => (run[0] === '+' && (run.length % 4 === 1 || run.length === 71) ? 1 : 0);

function bodiesIn(line: string, opened: boolean): Secret[] {
  const header = line.search(BEGIN);
  const marked = header >= 0 || END.test(line);
  const found: Secret[] = [];
  for (const { 0: whole, index } of line.matchAll(RUN)) {
    const run = whole.slice(markOf(whole));
    const end = index + whole.length;
    const begins = run.length >= 64 && KEY_START.test(run);
    const wrapped = WIDTHS.includes(run.length) && !/^[._-]\w/.test(line.slice(end, end + 2));
    const body = (wrapped || (marked && run.length >= 32)) && (opened || looksEncoded(run));
    const tail = marked && found.length > 0 && BEFORE_END.test(line.slice(end, end + 30));
    if (!begins && !body && !tail) continue;
    const kind = begins || opened || (header >= 0 && header < index) ? 'private-key' : 'fragment';
    found.push({ name: 'a private key', kind, start: end - run.length, end });
  }
  return found;
}

/** The last line of a key among other words, as in a log or in code that writes the key line by line. */
function tailIn(line: string): Secret[] {
  const runs = [...line.matchAll(RUN)].filter(([run]) => run.length >= 8 && run.length % 4 === 0);
  return runs.map(({ 0: run, index: start }) => ({
    name: 'a private key',
    kind: 'fragment',
    start,
    end: start + run.length,
  }));
}

/**
 * The parts of private keys on each line. A full line of a key is known by its shape alone, so a part of a key is found
 * as well, and so is a certificate. Only a short last line with no padding needs its neighbours.
 */
function partsByLine(lines: string[]): Secret[][] {
  let state: 'outside' | 'opened' | 'inside' = 'outside';
  return lines.map((line, index) => {
    const closing = lines[index + 1]?.includes('PRIVATE KEY') && END.test(lines[index + 1] ?? '');
    if (state === 'outside' && !closing && !KEY_HINT.test(line)) return [];
    const found = bodiesIn(line, state === 'opened');
    const [, prefix = '', word = ''] = (found.length === 0 && LONE_WORD.exec(line)) || [];
    const run = word.slice(markOf(word));
    const padded = run.length >= 16 && run.length % 4 === 0 && run.endsWith('=') && looksEncoded(run);
    const last = (state === 'inside' && run.length % 4 === 0) || (closing && run.length >= 2);
    if (/[A-Za-z]/.test(run) && (padded || last || (state !== 'outside' && run.length >= 32 && looksEncoded(run)))) {
      const end = prefix.length + word.length;
      found.push({ name: 'a private key', kind: 'fragment', start: end - run.length, end });
    }
    if (state === 'inside' && closing && found.length === 0) found.push(...tailIn(line));
    // Headers such as `Proc-Type:` and a blank line may stand between the first line and the body.
    const waiting = state === 'opened' && found.length === 0 && /^[^A-Za-z]*($|[A-Z][\w-]+: )/.test(line);
    if (END.test(line)) state = 'outside';
    else if (waiting || (BEGIN.test(line) && found.length === 0)) state = 'opened';
    else state = found.some(({ kind }) => state !== 'outside' || kind === 'private-key') ? 'inside' : 'outside';
    return found;
  });
}

export function findKeyParts(text: string): Secret[] {
  if (!KEY_HINT.test(text)) return [];
  const lines = text.split('\n');
  let next = 0;
  return partsByLine(lines).flatMap((parts, index) => {
    const offset = next;
    next += (lines[index]?.length ?? 0) + 1;
    return parts.map((part) => ({ ...part, start: offset + part.start, end: offset + part.end }));
  });
}
