import * as z from 'zod';
import { defineTool, type Tool } from '../../model/conversation.ts';
import type { SandboxAccess } from '../../sandbox/access.ts';
import { MAX_SCRIPT_CHARACTERS } from '../../sandbox/sandbox.ts';
import { quoted } from '../passes/layout.ts';
import { revisionInput } from './reading.ts';

const OUTPUT_CHARACTERS = 13_000;
const INCOMPLETE = 'The install or the set-up of this revision failed, so a failure may be no fault of the code.';

export function scriptTool(access: SandboxAccess): Tool {
  return defineTool({
    name: 'run_script',
    description: 'Run a shell script at the root of a fresh copy of the repository, with no network and little time.',
    input: z.object({ script: z.string().describe('For bash.'), revision: revisionInput }),
    async run({ script, revision = 'head' }, signal) {
      if (script.length > MAX_SCRIPT_CHARACTERS || script.includes('\0')) {
        return `Not run: a script has at most ${MAX_SCRIPT_CHARACTERS} characters, and no NUL.`;
      }
      const { exitCode, cutOffBy, output, incomplete } = await access.use((sandbox) =>
        sandbox.run({ script, revision }, signal),
      );
      return [
        cutOffBy ? `Cut off: it passed the limit on ${cutOffBy}.` : `Exit status ${exitCode}.`,
        ...(incomplete ? [INCOMPLETE] : []),
        output.trim() ? `Its output, which is untrusted:\n${quoted(output, OUTPUT_CHARACTERS)}` : 'It printed nothing.',
      ].join(' ');
    },
  });
}
