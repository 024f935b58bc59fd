import { marker } from '../report/comments/markers.ts';
import { assemble, kept } from '../report/markdown/assemble.ts';
import {
  codeBlock,
  codeSpan,
  fold,
  inert,
  paragraphs,
  phrase,
  prose,
  survivesFencing,
} from '../report/markdown/escaping.ts';
import { byteLength, oneLine, visible } from '../report/plain-text.ts';
import { redactAll } from '../secrets/redact.ts';
import type { FixResult, PatchCheck } from './result.ts';

const MAX_PATCH_BYTES = 40_000;

const HEADLINES: Record<FixResult['status'], string> = {
  ready: 'A patch is ready.',
  'nothing-to-do': 'There is nothing to change.',
  declined: 'No patch was written.',
  rejected: 'No patch passed its checks.',
  incomplete: 'The fix could not be finished.',
};
const NAMES = {
  reproduction: 'Reproduction',
  tests: 'Project checks',
  recheck: 'Recheck',
  review: 'Review of the patch',
};
const STATUSES = { passed: 'passed', failed: 'failed', 'not-run': 'no result', unfinished: 'not finished' };
const OUTCOMES = { patched: 'In the patch', 'already-fixed': 'Already fixed', left: 'Still open' };

const checkLine = ({ name, status, finding, detail }: PatchCheck) =>
  `${NAMES[name]}${finding ? ` of \`${finding}\`` : ''}: ${STATUSES[status]}. ${detail}`;
const findingLines = ({ findings }: FixResult) =>
  findings.map(({ id, title, outcome }) => `${OUTCOMES[outcome]}: ${title} (\`${id}\`)`);
const bullets = (lines: string[]) => lines.map((line) => `- ${oneLine(line)}`).join('\n');

/** What was done and which checks ran, for a terminal. It leaves out the patch. */
export function fixText(unredacted: FixResult): string {
  const result = redactAll(unredacted);
  const outputs = result.checks.map(({ output }) => output && visible(output).trimEnd().replace(/^/gm, '    '));
  const lists = [findingLines(result), result.checks.map(checkLine), result.notices].map(bullets);
  return paragraphs(`${HEADLINES[result.status]} ${visible(result.explanation)}`, ...lists, ...outputs);
}

/** The result for a script. It names the files, and leaves out their text. */
export function fixJson(unredacted: FixResult): string {
  const files = unredacted.patch?.files.map(({ path }) => path);
  const result = redactAll({ ...unredacted, patch: unredacted.patch && { ...unredacted.patch, files } });
  if (result.patch?.diff !== unredacted.patch?.diff)
    result.notices.push('A credential is hidden in the diff, so it will not apply. --format text prints it exactly.');
  return JSON.stringify(result, null, 2);
}

/** GitHub acts on a commit's message: it may close an issue, call a person, or skip the checks. */
export function commitMessage(unredacted: FixResult, secrets?: readonly string[]): { headline: string; body: string } {
  const result = redactAll(unredacted, secrets);
  const safe = (text: string) =>
    inert(text)
      .replace(/\[((?:skip|no)[ -]\w+|\w+[ -]skip)\]/gi, '($1)')
      .replace(/^([\w-]+-(?:by|checks)):/gim, '$1,');
  const body = paragraphs(result.explanation, bullets(findingLines(result)), bullets(result.checks.map(checkLine)));
  return { headline: safe(result.patch?.title ?? ''), body: safe(body) };
}

export interface FixCommentOptions {
  /** The key of its `reply` marker, such as the request. */
  key: string;
  /** The host's own Markdown, in place of the headline: the commit, or what CI said. */
  lead?: string;
  /** For a patch that is not committed. */
  showPatch?: boolean;
  secrets?: readonly string[];
}

export function fixComment(unredacted: FixResult, { key, lead, showPatch, secrets }: FixCommentOptions): string {
  const result = redactAll(unredacted, secrets);
  const list = (lines: string[], step: number) => ({
    items: lines.map((line) => [`- ${phrase(line, 1000)}`]),
    steps: [step],
  });
  const runs = result.checks.flatMap(({ script, output, finding }) => [
    script && paragraphs(`The script for ${codeSpan(finding ?? '')}:`, codeBlock(script, 'sh', 4000)),
    output && codeBlock(output),
  ]);
  const diff = (showPatch && result.patch?.diff) || '';
  const exact = diff === unredacted.patch?.diff && survivesFencing(diff) && !diff.includes('\r');
  const usable = exact && byteLength(diff) <= MAX_PATCH_BYTES;
  const title = result.status !== 'ready' ? 'The patch, which did not pass' : 'The patch';
  const caption = usable ? 'For `git apply`:' : 'It cannot be shown exactly here. `assay fix` prints a patch whole.';
  return assemble([
    kept(marker('reply', key), lead ?? `**${HEADLINES[result.status]}**`, prose(result.explanation, 3000)),
    list(findingLines(result), 4),
    { start: '**What was checked**', ...list(result.checks.map(checkLine), 5) },
    {
      ...kept(diff && fold(title, paragraphs(caption, codeBlock(diff.replace(/\n$/, ''), 'diff', MAX_PATCH_BYTES)))),
      steps: [3],
    },
    { ...kept(fold('Scripts and output', paragraphs(...runs))), steps: [1] },
    { start: '**Notes**', ...list(result.notices, 2) },
  ]);
}
