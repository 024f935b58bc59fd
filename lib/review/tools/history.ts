import * as z from 'zod';
import { defineTool, type Tool } from '../../model/conversation.ts';
import type { Change } from '../../repo/change/change.ts';
import { fetchVersions } from '../../repo/clone.ts';
import { cleanPath } from '../evidence/sources.ts';
import { quoted } from '../passes/layout.ts';

const COMMITS = 8;
const FORMAT = '--format=%h %as%n%B';

export function historyTool({ repo, base, files }: Change): Tool {
  return defineTool({
    name: 'history',
    description:
      'Show why code is as it is: the latest commits to a file before this change or, given lines, the commits that wrote them.',
    input: z.object({
      path: z.string(),
      start_line: z.number().optional().describe('Numbered as in the base.'),
      end_line: z.number().optional(),
    }),
    async run({ path: given, start_line, end_line }, signal) {
      const path = files.find((file) => file.path === cleanPath(given))?.oldPath ?? cleanPath(given);
      if (!(await base.entries()).has(path)) return 'This file does not exist in the base, so it has no history.';
      const options = { signal, timeoutMs: 20_000, env: { GIT_LITERAL_PATHSPECS: '1' } };

      let selection = [`--max-count=${COMMITS}`, '--no-follow', '--no-merges', base.id, '--', path];
      if (start_line !== undefined) {
        await fetchVersions(repo, base.id, [path], signal);
        const start = Math.max(1, Math.floor(start_line));
        const range = `${start},${Math.max(start, Math.floor(end_line ?? start))}`;
        const flags = ['--incremental', '--no-textconv', '--no-ignore-revs-file', '-L', range];
        const blame = await repo.text(['blame', ...flags, base.id, '--', path], options);
        selection = ['--no-walk', ...[...new Set(blame.match(/^[0-9a-f]{40,}(?= )/gm))].slice(0, COMMITS)];
      }
      const log = await repo.text(['log', '-z', FORMAT, ...selection], options);
      return log
        .split('\0')
        .filter(Boolean)
        .map((commit) => quoted(commit, 600))
        .join('\n\n');
    },
  });
}
