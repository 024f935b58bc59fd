import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { installedSource } from './install/installed.ts';
import { type Prepared, prepare, sourceFolders, toolSettings } from './install/prepare.ts';
import { registrySettings } from './install/registries.ts';
import { removeFolder } from './jail/jail.ts';
import type { CheckedJail } from './jail/self-check.ts';
import { KEPT_BYTES, type Sandbox, SandboxError, type Script, type ScriptResult } from './sandbox.ts';
import type { Shipment } from './shipment.ts';
import { applyEdit, checkOut, copyTree, storeTrees, writeInside } from './trees.ts';

const MAX_PROBLEMS = 8;
const LIMITS = {
  script: { memoryMiB: 2048, processes: 128, outputBytes: 1024 * 1024 },
  check: { memoryMiB: 2048, processes: 128, outputBytes: 16 * 1024 * 1024, keptBytes: KEPT_BYTES.check },
};

/** A sandbox on its way. */
export interface StartedSandbox {
  /** Rejects with the reason why there is none. */
  ready: Promise<Sandbox>;
  /** Ends it, ready or not. Never rejects. */
  stop(): Promise<void>;
}

export interface Workspace extends Sandbox {
  /** Resolves when no script is running or waiting any more. */
  idle(): Promise<void>;
}

/** Sets up a sandbox in a jail on this machine. `lifetime` ends whatever is running in it. */
export async function openWorkspace(
  { jail, fault }: CheckedJail,
  shipment: Shipment,
  lifetime: AbortSignal,
): Promise<Workspace> {
  const { order } = shipment;
  const at = (name: string) => join(jail.dir, name);
  const [store, cache, builds, registryFiles] = [at('store'), at('cache'), at('builds'), at('registries')];
  const [registries] = await Promise.all([
    registrySettings(registryFiles),
    mkdir(cache),
    mkdir(builds),
    storeTrees(store, shipment, lifetime),
  ]);
  await jail.share(registryFiles);

  async function prepareTree(revision: Script['revision']): Promise<Prepared> {
    await checkOut(store, order.trees[revision], at(revision), lifetime);
    await jail.share(at(revision));
    return prepare(jail, at(revision), order, { cache, registryFiles, registries }, lifetime);
  }
  const head = await prepareTree('head');
  // Most reviews never run anything on the base.
  let base: Promise<Prepared> | undefined;

  async function run(wanted: Script, signal: AbortSignal): Promise<ScriptResult> {
    const { script, revision, edit, background, seconds = order.settings.scriptSeconds } = wanted;
    signal.throwIfAborted();
    if (fault) throw new SandboxError(`Scripts are refused, because the isolation does not hold: ${fault}.`);
    if (revision === 'base') base ??= prepareTree('base');
    const tree = (revision === 'base' && (await base)) || head;
    const cwd = at(background ? 'check' : 'work');
    try {
      await copyTree(tree.dir, cwd);
      if (edit) await applyEdit(cwd, edit);
      for (const { path, text } of wanted.files ?? []) await writeInside(cwd, path, text);
      const role = background ? 'check' : 'script';
      const { path, env } = toolSettings(tree, cwd);
      const result = await jail.run({
        script,
        role,
        cwd,
        readable: [tree.dir],
        writable: background ? [cwd, builds] : [cwd],
        path,
        // With no cache, Go would spend most of the checks' time compiling its own library again and again.
        env: background ? { ...env, GOCACHE: builds } : env,
        limits: { ...LIMITS[role], seconds },
        signal,
      });
      return tree.problems.length > 0 ? { ...result, incomplete: true } : result;
    } finally {
      await removeFolder(cwd);
    }
  }

  const [scripts, checks] = [pLimit(1), pLimit(1)];
  return {
    installed: await sourceFolders(head),
    complete: head.problems.length === 0,
    notices: [
      ...head.problems
        .slice(0, MAX_PROBLEMS)
        .map((problem) => `${problem} Scripts may fail for that alone, so no finding counts as reproduced.`),
      ...(fault ? [`No script was run, because the sandbox's isolation does not hold: ${fault}.`] : []),
    ],
    ...installedSource(head.dir, store),
    run: (script, signal) => (script.background ? checks : scripts)(run, script, AbortSignal.any([signal, lifetime])),
    idle: () => scripts(() => checks(() => {})),
  };
}

/** Removes a jail after its lifetime has ended, however far its workspace had got. */
export async function closeJail(
  checked: Promise<CheckedJail>,
  workspace: Promise<Workspace> | undefined,
): Promise<void> {
  await (await workspace?.catch(() => undefined))?.idle();
  await checked.then(({ jail }) => jail.close()).catch(() => {});
}
