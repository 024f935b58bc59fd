import { isUtf8 } from 'node:buffer';
import * as z from 'zod';
import type { Snapshot } from '../repo/snapshot.ts';
import { inline } from '../review/passes/layout.ts';
import { findSecrets } from '../secrets/find.ts';
import type { PatchedFile } from './result.ts';

const MAX_NEW_CHARACTERS = 100_000;
/** A regular expression cannot hold much more on one line. */
const MAX_OLD_CHARACTERS = 30_000;

export const Edit = z.object({
  path: z.string(),
  old: z.string().describe('Text that stands exactly once in the file. Empty to make a new file.'),
  new: z.string(),
});
export type Edit = z.infer<typeof Edit>;

/** Says why edits are not applied, in words for both the model and the author. */
export class Refusal extends Error {
  override name = 'Refusal';
}

export const refusal = (path: string, why: string): Refusal =>
  new Refusal(`The edit to ${inline(path)} was refused: ${why}.`);

async function original(head: Snapshot, path: string): Promise<PatchedFile | undefined> {
  const entry = (await head.entries()).get(path);
  if (!entry) return undefined;
  const bytes = (await head.read(path)).kind === 'text' && (await head.repo.git(['cat-file', 'blob', entry.oid]));
  if (!bytes || !isUtf8(bytes) || bytes.includes(0)) throw refusal(path, 'it is too large, or is not text in UTF-8');
  return { path, text: bytes.toString(), executable: entry.mode === '100755' };
}

/** The model sees no line ends, so its text gets those of the place where it goes. */
export function replaceOnce(text: string, edit: Edit): string {
  if (edit.old === '') throw refusal(edit.path, 'the file exists, and the edit does not say what to replace');
  if (edit.old.length > MAX_OLD_CHARACTERS)
    throw refusal(
      edit.path,
      `the text to replace has more than ${MAX_OLD_CHARACTERS} characters; make several smaller edits`,
    );
  const pattern = edit.old.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replace(/\r?\n/g, '(?:\\r\\n|(?<!\\r)\\n)');
  const search = new RegExp(pattern, 'g');
  const match = search.exec(text);
  if (!match) throw refusal(edit.path, 'the text to replace is not in the file');
  search.lastIndex = match.index + 1;
  if (search.test(text)) throw refusal(edit.path, 'the text to replace stands more than once in the file');
  const newline = (/\r?\n/.exec(text.slice(match.index)) ?? /\r?\n/.exec(text))?.[0] ?? '\n';
  return text.slice(0, match.index) + edit.new.replace(/\r?\n/g, newline) + text.slice(match.index + match[0].length);
}

/** By the whole file, since a value may be known for a credential only by the name that stands before it. */
const addsSecret = (before: string, after: string): boolean =>
  findSecrets(after).some(({ start, end }) => !before.includes(after.slice(start, end)));

/** The files that differ after all edits. It throws a `Refusal` if any one cannot be made. */
export async function applyEdits(head: Snapshot, edits: Edit[]): Promise<PatchedFile[]> {
  if (edits.reduce((sum, edit) => sum + edit.new.length, 0) > MAX_NEW_CHARACTERS)
    throw new Refusal(`The edits were refused: they write more than ${MAX_NEW_CHARACTERS} characters.`);
  const files: PatchedFile[] = [];
  for (const path of new Set(edits.map((edit) => edit.path))) {
    const before = await original(head, path);
    let text = before?.text;
    for (const edit of edits.filter((each) => each.path === path)) {
      if (edit.new.includes('[secret]') && !edit.old.includes('[secret]'))
        throw refusal(path, 'it writes the mask of a credential');
      if (edit.new.includes('\0') || !edit.new.isWellFormed()) throw refusal(path, 'what it writes is not text');
      if (text === undefined && edit.old !== '') throw refusal(path, 'there is no such file');
      text = text === undefined || (text === '' && edit.old === '') ? edit.new : replaceOnce(text, edit);
    }
    if (text === undefined || text === before?.text) continue;
    if (addsSecret(before?.text ?? '', text)) throw refusal(path, 'it writes a credential');
    files.push({ path, executable: false, ...before, text });
  }
  return files;
}
