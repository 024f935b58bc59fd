import * as z from 'zod';
import { defineTool, type Tool } from '../../model/conversation.ts';
import type { Change } from '../../repo/change/change.ts';
import { findSymbol } from '../../repo/map/find-symbol.ts';
import { isProse, isTest, skipByName } from '../../repo/paths/file-kinds.ts';
import { pushTo } from '../../repo/push-to.ts';
import { inSubmodule, type Match, type Snapshot, SUBMODULE_MODE } from '../../repo/snapshot.ts';
import { languageOf } from '../../repo/syntax/languages.ts';
import { maskSecrets } from '../../secrets/mask.ts';
import { cleanPath } from '../evidence/sources.ts';
import { atMost, clip, inline, numberedLine, sections } from '../passes/layout.ts';
import type { InstalledAccess } from './installed.ts';
import { IN_SUBMODULE, isInSandbox, ONLY_AT_HEAD, revisionInput, showWindow } from './reading.ts';

const MATCHES_SHOWN = 80;
const FEW_MATCHES = 10;
const LEAST_IN_A_FILE = 4;
const FILES_COUNTED = 40;
const DEFINITIONS_SHOWN = 3;
const DEFINITION_LINES = { first: 100, namesake: 30 };

const interestOf = (path: string) =>
  skipByName(path) ? 3 : isProse(path) || !languageOf(path) ? 2 : isTest(path) ? 1 : 0;

/** By file, source before tests and prose, so that a common name still shows its real callers. The rest are counted. */
function showMatches(matches: Match[], cut: boolean, most = MATCHES_SHOWN): string {
  const byPath = new Map<string, Match[]>();
  for (const match of matches) pushTo(byPath, match.path, match);
  const share = matches.length <= most ? most : Math.max(LEAST_IN_A_FILE, most / byPath.size);
  const width = matches.length <= FEW_MATCHES ? 1000 : 240;
  const rows: string[] = [];
  const counts: string[] = [];
  let shown = 0;
  for (const [path, found] of [...byPath].sort(([a], [b]) => interestOf(a) - interestOf(b))) {
    if (shown >= most) {
      counts.push(`${inline(path)}: ${found.length}`);
      continue;
    }
    const some = found.slice(0, share);
    rows.push(inline(path));
    // Masking comes first: half of a secret would no longer look like one.
    for (const { line, text } of some) rows.push(numberedLine(line, clip(maskSecrets(text), width)));
    if (some.length < found.length) rows.push(`[${found.length - some.length} more in this file]`);
    shown += some.length;
  }
  if (counts.length > 0) rows.push('Matches in other files:', ...atMost(counts, FILES_COUNTED));
  if (shown < matches.length || cut) {
    const total = `${cut ? 'more than ' : ''}${matches.length} matches in ${byPath.size} ${byPath.size === 1 ? 'file' : 'files'}`;
    rows.push(`[${shown} of ${total} shown. Search with \`path\` or a narrower pattern to see others.]`);
  }
  return rows.join('\n');
}

async function nothingFound(snapshot: Snapshot): Promise<string> {
  const submodules = [...(await snapshot.entries()).values()].some(({ mode }) => mode === SUBMODULE_MODE);
  return `No match in the repository's own files. Installed packages${submodules ? ' and submodules' : ''} were not searched.`;
}

export function searchingTools(change: Change, access: InstalledAccess): Tool[] {
  const search = defineTool({
    name: 'search',
    description: 'Find the lines of the repository that hold some text.',
    input: z.object({
      pattern: z.string().describe('Literal text on one line, unless `regex` is set.'),
      regex: z.boolean().optional().describe('Read the pattern as a Perl-style regular expression.'),
      path: z.string().optional().describe('Only this file or folder, or a pattern such as "*.py" or "*/main/*.java".'),
      revision: revisionInput,
    }),
    async run({ pattern, regex, path = '', revision = 'head' }, signal) {
      if (!pattern.trim() || pattern.includes('\n')) return 'Give a pattern of one line.';
      const snapshot = change[revision];
      const within = cleanPath(path).replace(/^\.$/, '').replaceAll('**/', '*');
      if (inSubmodule(await snapshot.entries(), within)) return IN_SUBMODULE;
      if (await isInSandbox(change, within)) {
        if (revision === 'base') return ONLY_AT_HEAD;
        // Among installed packages a pattern stands for the whole folder that it is in.
        const query = { pattern, regex: regex ?? false, path: within.replace(/\/[^/]*\*.*$/, '') };
        const found = await access.use((installed) => installed.search(query));
        return (
          showMatches(found.matches, found.cut) ||
          'No match in what is installed at this path. list_files shows whether the package is there at all.'
        );
      }
      const { matches, cut } = await snapshot.search([pattern], {
        regex,
        paths: within ? [`:(top)${within}`] : [],
        signal,
      });
      if (matches.length > 0 || cut) return showMatches(matches, cut);
      const misread = !regex && /\||\\|\.[*+]|^\^|\$$/.test(pattern);
      return sections(
        await nothingFound(snapshot),
        misread && 'It was read as literal text: set `regex` for a pattern.',
      );
    },
  });

  const symbol = defineTool({
    name: 'find_symbol',
    description:
      'Show the definition of a function, method, class, type or constant at the head, and the lines that use that name.',
    input: z.object({
      name: z.string().describe('The bare name, or `Class.method`.'),
      path: z.string().optional().describe('A file that uses or defines it, to tell it from its namesakes.'),
    }),
    async run({ name, path: given }, signal) {
      const near = given ? [cleanPath(given)] : change.files.map(({ path }) => path);
      const { definitions, uses, cut } = await findSymbol(change.head, name, { near, signal });
      if (definitions.length + uses.length === 0) return nothingFound(change.head);
      const bodies = definitions.slice(0, DEFINITIONS_SHOWN).map(async ({ path, line, endLine, parent }, at) => {
        const content = await change.head.read(path);
        const end = Math.min(endLine, line + DEFINITION_LINES[at === 0 ? 'first' : 'namesake']);
        const place = `${inline(path)}${parent ? `, in ${inline(parent)}` : ''}`;
        const body = showWindow(content.kind === 'text' ? content.lines : [], line, end);
        return `Defined in ${place}\n${body}${end < endLine ? `\n[It goes on for ${endLine - end} more lines.]` : ''}`;
      });
      const others = definitions.slice(DEFINITIONS_SHOWN);
      return sections(
        ...(await Promise.all(bodies)),
        definitions.length === 0 && 'No definition was recognised. If there is one, it may be among these lines.',
        others.length > 0 && `Also defined in\n${showMatches(others, false)}`,
        uses.length > 0 ? `Used in\n${showMatches(uses, cut, MATCHES_SHOWN / 2)}` : 'No use by this name was found.',
      );
    },
  });

  return [search, symbol];
}
