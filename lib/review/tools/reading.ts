import * as z from 'zod';
import { defineTool, type Tool } from '../../model/conversation.ts';
import type { Change } from '../../repo/change/change.ts';
import { type Content, inSubmodule, SYMLINK_MODE } from '../../repo/snapshot.ts';
import { cellsOf } from '../../repo/text/notebook.ts';
import { splitLines } from '../../repo/text/text.ts';
import { isInstalledPath } from '../../sandbox/sandbox.ts';
import { cleanPath } from '../evidence/sources.ts';
import { showDiff } from '../passes/diff-view.ts';
import { atMost, clip, inline, numberedLine } from '../passes/layout.ts';
import type { InstalledAccess } from './installed.ts';

const LINES_AT_ONCE = 400;
const CHARACTERS_AT_ONCE = 30_000;
const DIFF_CHARACTERS = 60_000;
const LISTED_FILES = 200;

export const revisionInput = z
  .enum(['head', 'base'])
  .optional()
  .describe('After the change (the default), or before it.');

export const IN_SUBMODULE =
  'Not available: this path is in a submodule, whose files were not fetched. They may well exist.';

const UNREADABLE: Record<Exclude<Content['kind'], 'text'>, string> = {
  missing:
    'There is no such file at this revision. Use list_files or search to find it; installed packages are not in the repository.',
  submodule: IN_SUBMODULE,
  binary: 'Not available: this is a binary file.',
  'too-large': 'Not available: this file is too large to read. Use search on it.',
  unavailable: 'Not available: the file exists, but its content is missing from this clone.',
};

/** A window on a file, which says where to read on. */
export function showWindow(lines: string[], from = 1, to = Number.POSITIVE_INFINITY): string {
  const start = Math.max(1, Math.floor(from));
  if (start > lines.length) return `The file has ${lines.length} lines.`;
  const shown: string[] = [];
  let characters = 0;
  for (const text of lines.slice(start - 1, Math.min(Math.max(to, start), start - 1 + LINES_AT_ONCE))) {
    const row = numberedLine(start + shown.length, text);
    characters += row.length;
    if (characters > CHARACTERS_AT_ONCE) break;
    shown.push(row);
  }
  const end = start + shown.length - 1;
  return [...shown, ...(end < lines.length ? [`[lines ${start} to ${end} of ${lines.length}]`] : [])].join('\n');
}

/** Whether a path is the sandbox's to answer for. A repository may have committed such a folder itself. */
export async function isInSandbox({ head }: Change, path: string): Promise<boolean> {
  if (!isInstalledPath(path)) return false;
  const folder = `${path.replace(/\/+$/, '')}/`;
  return ![...(await head.entries()).keys()].some((own) => `${own}/`.startsWith(folder));
}

export const ONLY_AT_HEAD = 'Not available: installed packages can be read only at the head.';

export function readingTools(change: Change, access: InstalledAccess): Tool[] {
  const readFile = defineTool({
    name: 'read_file',
    description: `Read a file of the repository, with line numbers, up to ${LINES_AT_ONCE} lines at a time.`,
    input: z.object({
      path: z.string(),
      start_line: z.number().optional(),
      end_line: z.number().optional(),
      revision: revisionInput,
    }),
    async run({ path: given, start_line, end_line, revision = 'head' }) {
      const named = cleanPath(given);
      const path = (revision === 'base' && change.files.find((file) => file.path === named)?.oldPath) || named;
      const content = await change[revision].read(path);
      if (content.kind === 'missing' && isInstalledPath(path)) {
        if (revision === 'base') return ONLY_AT_HEAD;
        const text = await access.use((installed) => installed.read(path));
        if (text === undefined) return 'No such text file is installed. Use list_files on its folder.';
        return showWindow(splitLines(text), start_line, end_line);
      }
      if (content.kind !== 'text') return UNREADABLE[content.kind];
      const isLink = (await change[revision].entries()).get(path)?.mode === SYMLINK_MODE;
      return isLink
        ? `A symbolic link to ${inline(clip(content.text))}`
        : showWindow(cellsOf(path, content.lines) ?? content.lines, start_line, end_line);
    },
  });

  const listFiles = defineTool({
    name: 'list_files',
    description: 'List the files in a folder at the head, or those anywhere whose path contains some text.',
    input: z.object({
      folder: z.string().optional().describe('The root if left out.'),
      containing: z.string().optional(),
    }),
    async run({ folder = '', containing }) {
      const entries = await change.head.entries();
      const name = cleanPath(folder).replace(/^\.$|\/+$/, '');
      if (inSubmodule(entries, name)) return IN_SUBMODULE;
      const prefix = name && `${name}/`;
      const all = (await isInSandbox(change, name))
        ? (await access.use((from) => from.list(name))).map((entry) => prefix + entry)
        : [...entries.keys()];
      const below = all.filter((path) => path.startsWith(prefix));
      const rows = containing
        ? below.filter((path) => path.toLowerCase().includes(containing.toLowerCase()))
        : [...new Set(below.map((path) => path.slice(0, path.indexOf('/', prefix.length) + 1) || path))];
      const installed = name || containing ? [] : access.folders();
      const listed = atMost(rows.map(inline), LISTED_FILES);
      return (
        [...listed, ...installed.map((path) => `${inline(path)}/ [installed]`)].join('\n') ||
        "No such files among the repository's own."
      );
    },
  });

  const diff = defineTool({
    name: 'show_diff',
    description: 'Show what the change does to one file.',
    input: z.object({ path: z.string() }),
    async run({ path }) {
      const file = change.files.find((changed) => [changed.path, changed.oldPath].includes(cleanPath(path)));
      if (!file) return 'The change does not touch this file.';
      if (file.skip) return `Not available: this file was ${file.status}, but its diff is left out (${file.skip}).`;
      const whole = showDiff(file);
      if (whole.length <= DIFF_CHARACTERS) return whole;
      return `${whole.slice(0, whole.lastIndexOf('\n', DIFF_CHARACTERS))}\n[The diff is longer. Use read_file for the rest.]`;
    },
  });

  return [readFile, listFiles, diff];
}
