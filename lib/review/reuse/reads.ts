import pLimit from 'p-limit';
import { digest } from '../../findings/digest.ts';
import type { Read } from '../../findings/finding.ts';
import type { Tool } from '../../model/conversation.ts';
import type { Change } from '../../repo/change/change.ts';
import { isLockfile } from '../../repo/paths/file-kinds.ts';
import { cleanPath } from '../evidence/sources.ts';
import { unnumbered } from '../passes/layout.ts';
import { isInSandbox } from '../tools/reading.ts';

const REPLAYS_AT_ONCE = 8;
const MANIFEST = /(^|\/)(package\.json|pyproject\.toml|requirements[^/]*\.txt|go\.mod)$/;

const short = (...parts: unknown[]) => digest(...parts).slice(0, 12);

/** The list of installed folders comes and goes with the sandbox, and says nothing about the code. */
const resultDigest = (text: string) => short(unnumbered(text).replace(/\n.*\[installed\]$/gm, ''));

export interface ReadSets {
  /** Tools that add each of their calls to `reads`. */
  recording(reads: Read[]): Tool[];
  /** Whether each call would give what it gave then, line numbers aside. */
  unchanged(reads: readonly Read[]): Promise<boolean>;
}

export function readSets(change: Change, tools: Tool[], signal: AbortSignal): ReadSets {
  // What git cannot replay is named by all that it may depend on: a script by both trees, a package by the lockfiles.
  const proxies = {
    trees: () => change.repo.text(['rev-parse', `${change.base.id}^{tree}`, `${change.head.id}^{tree}`]),
    locks: async () => [...(await change.head.entries())].filter(([path]) => isLockfile(path) || MANIFEST.test(path)),
  };
  const known = new Map<string, Promise<string>>();
  function once(key: string, work: () => Promise<string>): Promise<string> {
    const result = known.get(key) ?? work();
    known.set(key, result);
    return result;
  }
  const proxy = (kind: keyof typeof proxies) => once(kind, async () => `${kind}:${short(await proxies[kind]())}`);

  async function digestOf(tool: string, input: unknown, result: string): Promise<string> {
    if (tool === 'run_script') return proxy('trees');
    const { path, folder } = (input ?? {}) as Record<string, unknown>;
    const installed = await isInSandbox(change, cleanPath(String(path ?? folder ?? '')));
    return installed ? proxy('locks') : resultDigest(result);
  }

  const limit = pLimit(REPLAYS_AT_ONCE);
  function replay({ tool: name, input, digest: then }: Read): Promise<string> {
    const kind = then.split(':')[0];
    if (kind === 'trees' || kind === 'locks') return proxy(kind);
    const tool = tools.find(({ definition }) => definition.name === name);
    const run = async () => resultDigest((await tool?.run(input, signal).catch(String)) ?? '');
    return once(JSON.stringify([name, input]), () => limit(run));
  }

  return {
    recording: (reads) =>
      tools.map(({ definition, run }) => ({
        definition,
        async run(input, stop) {
          const tool = definition.name;
          const result = await run(input, stop).catch((error: unknown) => {
            reads.push({ tool, input, digest: resultDigest(String(error)) });
            throw error;
          });
          reads.push({ tool, input, digest: await digestOf(tool, input, result) });
          return result;
        },
      })),
    async unchanged(reads) {
      for (const read of reads) if ((await replay(read)) !== read.digest) return false;
      return true;
    },
  };
}
