import type { Proof } from '../../findings/finding.ts';
import type { Sandbox, Script } from '../../sandbox/sandbox.ts';
import { maskSecrets } from '../../secrets/mask.ts';
import type { Candidate } from '../find/candidate.ts';
import type { Session } from '../session.ts';

/** A longer one could not be shown in the comment, and a proof that nobody can read is none. */
const MAX_SHOWN_SCRIPT = 4000;
const KEPT_CHARACTERS = 2000;

/** The end of an output is where a failure shows. */
function ending(output: string): string {
  return output.length > KEPT_CHARACTERS ? `…${output.slice(-KEPT_CHARACTERS).toWellFormed()}` : output;
}

async function reproduce(
  sandbox: Sandbox,
  script: string,
  edit: Script['edit'],
  signal: AbortSignal,
): Promise<Proof | undefined> {
  // With a package missing, a script fails on the head for no fault of the change.
  if (!sandbox.complete) return undefined;
  const runOn = async (where: Omit<Script, 'script'>) => {
    const { exitCode, output } = await sandbox.run({ script, ...where }, signal);
    return { exitCode, output: ending(maskSecrets(output)) };
  };
  const head = await runOn({ revision: 'head' });
  const base = await runOn({ revision: 'base' });
  const reproduced = base.exitCode === 0 && head.exitCode !== 0 && head.exitCode !== null;
  const fixed = reproduced && edit ? await runOn({ revision: 'head', edit }) : undefined;
  return { script: maskSecrets(script), base, head, fixed, reproduced, fixTested: fixed?.exitCode === 0 };
}

/** Runs the verifier's reproduction, if it gave one. Only a pass on the base and a failure on the head count. */
export async function prove(
  { sandbox: access, signal, notify }: Pick<Session, 'sandbox' | 'signal' | 'notify'>,
  candidate: Candidate,
  script: string | null | undefined,
  suggestionWorks: boolean,
): Promise<Proof | undefined> {
  if (!script?.trim() || script.length > MAX_SHOWN_SCRIPT) return undefined;
  const { path, line: end, startLine: start = end, suggestion: text } = candidate;
  const edit = text !== undefined && suggestionWorks ? { path, start, end, text } : undefined;
  const attempt = (sandbox: Sandbox) =>
    reproduce(sandbox, script, edit, signal).catch((error: Error) => {
      notify(`A reproduction could not be run. ${signal.aborted ? 'The review ended first.' : error.message}`);
      return undefined;
    });
  // Where there is no sandbox, a notice says so already.
  return access?.use(attempt).catch(() => undefined);
}
