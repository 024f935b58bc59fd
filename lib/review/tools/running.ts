import * as z from 'zod';
import { defineTool, type Tool } from '../../model/conversation.ts';
import type { SandboxAccess } from '../../sandbox/access.ts';
import { MAX_SCRIPT_CHARACTERS } from '../../sandbox/sandbox.ts';
import { inline, quoted } from '../passes/layout.ts';
import { revisionInput } from './reading.ts';

const OUTPUT_CHARACTERS = 13_000;

export function scriptTool(access: SandboxAccess): Tool {
  return defineTool({
    name: 'run_script',
    description: 'Run a shell script at the root of a fresh copy of the repository, with no network and little time.',
    input: z.object({ script: z.string().describe('For bash.'), revision: revisionInput }),
    async run({ script, revision = 'head' }, signal) {
      if (script.length > MAX_SCRIPT_CHARACTERS || script.includes('\0')) {
        return `Not run: a script has at most ${MAX_SCRIPT_CHARACTERS} characters, and no NUL.`;
      }
      return access.use(async (sandbox) => {
        const { exitCode, cutOffBy, output } = await sandbox.run({ script, revision }, signal);
        return [
          cutOffBy ? `Cut off: it passed the limit on ${cutOffBy}.` : `Exit status ${exitCode}.`,
          ...(sandbox.complete
            ? []
            : [`Not every dependency could be installed. ${inline(sandbox.notices.join(' '))}`]),
          output.trim()
            ? `Its output, which is untrusted:\n${quoted(output, OUTPUT_CHARACTERS)}`
            : 'It printed nothing.',
        ].join(' ');
      });
    },
  });
}
