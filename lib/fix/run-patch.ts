import { messageOf } from '../errors/message.ts';
import type { Finding } from '../findings/finding.ts';
import type { Session } from '../review/session.ts';
import { runProjectChecks } from '../sandbox/checks/project-checks.ts';
import type { Sandbox } from '../sandbox/sandbox.ts';
import { maskSecrets } from '../secrets/mask.ts';
import type { Patch } from './patch.ts';
import type { PatchCheck } from './result.ts';

const KEPT_CHARACTERS = 2000;

export interface Target {
  finding: Finding;
  /** Fails while the defect is there. */
  script?: string;
  /** An earlier commit has mended it, and this patch must not bring it back. */
  mendedBefore: boolean;
}

type Running = Pick<Session, 'config' | 'sandbox' | 'signal'>;

/** The sandbox as the patch sees it: its base is the author's head, and its head has the patch. */
function withPatch(sandbox: Sandbox, { files }: Patch): Sandbox {
  const run: Sandbox['run'] = (script, signal) =>
    sandbox.run({ ...script, revision: 'head', files: script.revision === 'head' ? files : [] }, signal);
  return Object.assign(Object.create(sandbox), { run });
}

async function reproduce(sandbox: Sandbox, target: Target, signal: AbortSignal): Promise<PatchCheck> {
  const { finding, script, mendedBefore } = target;
  const check = { name: 'reproduction', finding: finding.id, script: script && maskSecrets(script) } as const;
  if (!script) return { ...check, status: 'not-run', detail: 'No script shows this defect.' };
  if (!sandbox.complete) return { ...check, status: 'not-run', detail: 'Not every dependency could be installed.' };
  const failed = (detail: string, { output }: { output: string }): PatchCheck => ({
    ...{ ...check, status: 'failed', detail },
    output: maskSecrets(output).slice(-KEPT_CHARACTERS).toWellFormed(),
  });

  const before = mendedBefore ? undefined : await sandbox.run({ script, revision: 'base' }, signal);
  if (before?.exitCode === 0) return failed('The script passes without the patch, so it shows nothing.', before);
  if (before?.exitCode === null) return failed('The script is cut off without the patch, so it shows nothing.', before);
  const after = await sandbox.run({ script, revision: 'head' }, signal);
  if (after.exitCode !== 0) return failed('The script fails with the patch.', after);
  const detail = before ? 'The script fails before the patch and passes after it.' : 'The script still passes.';
  return { ...check, status: 'passed', detail };
}

async function runTests({ config, signal }: Running, sandbox: Sandbox, patch: Patch): Promise<PatchCheck[]> {
  const { failures, ran, notices } = await runProjectChecks(patch.alone, config.sandbox, sandbox, signal);
  const check = (status: PatchCheck['status'], detail: string, output?: string): PatchCheck => ({
    name: 'tests',
    status,
    detail,
    output,
  });
  // A command with a notice, such as that it was given only some of the paths, has not passed. A notice shortens a long command.
  const passed = ran.filter(
    (script) =>
      !failures.some(({ command }) => command === script) &&
      !notices.some((notice) => notice.includes(script.length > 120 ? script.slice(0, 119) : `\`${script}\``)),
  );
  const checks = [
    ...failures.map(({ command, output }) => check('failed', `\`${command}\` fails only with the patch.`, output)),
    ...passed.map((script) => check('passed', `\`${script}\` passes with the patch.`)),
    ...notices.map((notice) => check('not-run', `${notice} (The base is the code before the patch.)`)),
  ];
  const none = config.sandbox.checks ? 'No command of the project covers these files.' : 'sandbox.checks is off.';
  return checks.length > 0 ? checks : [check('not-run', none)];
}

/** Runs each reproduction before and after the patch, and the project's own checks of the files that it edits. */
export async function runPatch(session: Running, patch: Patch, targets: Target[]): Promise<PatchCheck[]> {
  const all = (status: PatchCheck['status'], detail: string): PatchCheck[] =>
    [...(targets.length > 0 ? ['reproduction' as const] : []), 'tests' as const].map((name) => ({
      name,
      status,
      detail,
    }));
  const ready = await session.sandbox?.use(async (sandbox) => sandbox).catch(() => undefined);
  if (!ready) return all('not-run', 'There was no sandbox.');
  const sandbox = withPatch(ready, patch);
  try {
    const checks: PatchCheck[] = [];
    for (const target of targets) checks.push(await reproduce(sandbox, target, session.signal));
    return [...checks, ...(await runTests(session, sandbox, patch))];
  } catch (error) {
    return all('unfinished', session.signal.aborted ? 'The time ran out.' : messageOf(error));
  }
}
