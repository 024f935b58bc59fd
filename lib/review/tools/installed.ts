import type { SandboxAccess } from '../../sandbox/access.ts';
import type { Installed } from '../host.ts';

export interface InstalledAccess {
  /** Throws what to tell the model if it cannot be done. */
  use<Result>(work: (installed: Installed) => Promise<Result>): Promise<Result>;
  /** The folders that are known to hold installed source. */
  folders(): string[];
}

const isNothing = (result: unknown) => Array.isArray(result) && result.length === 0;

/** The locked sources answer at once, so the sandbox is waited for only where they have nothing. */
export function installedAccess(locked: Installed, sandbox?: SandboxAccess): InstalledAccess {
  const folders = () => sandbox?.current?.installed ?? [];
  if (!sandbox) return { use: (work) => work(locked), folders };
  return {
    folders,
    async use(work) {
      if (sandbox.current?.complete) return sandbox.use(work);
      const result = await work(locked).catch(() => undefined);
      return result === undefined || isNothing(result) ? sandbox.use(work) : result;
    },
  };
}
