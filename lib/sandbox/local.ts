import type { Config } from '../config/schema.ts';
import type { Change } from '../repo/change.ts';
import { shipmentOf } from './order.ts';
import { type JailOptions, openJail } from './self-check.ts';
import { closeJail, openWorkspace, type StartedSandbox } from './workspace.ts';

const FILES_IN_VIEW =
  'Scripts could read the files that any user of this machine can. Install bubblewrap to hide them.';

/** A sandbox on this machine, on copies of the two trees. */
export function startLocalSandbox(
  change: Change,
  config: Config,
  signal: AbortSignal,
  ways?: JailOptions['ways'],
): StartedSandbox {
  const stopped = new AbortController();
  const lifetime = AbortSignal.any([signal, stopped.signal]);
  const checked = openJail(lifetime, { ways });
  const ready = checked.then(async (jail) => {
    const workspace = await openWorkspace(jail, await shipmentOf(change, config, lifetime), lifetime);
    if (!jail.hidesFiles) workspace.notices.push(FILES_IN_VIEW);
    return workspace;
  });
  return {
    ready,
    stop() {
      stopped.abort();
      return closeJail(checked, ready);
    },
  };
}
