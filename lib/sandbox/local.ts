import type { Config } from '../config/schema.ts';
import { messageOf } from '../errors/message.ts';
import type { Change } from '../repo/change/change.ts';
import { type JailOptions, openJail } from './jail/self-check.ts';
import { shipmentOf } from './shipment.ts';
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

/**
 * Why code that others wrote should not be run on this machine, or undefined if it can be. Beyond what
 * `startLocalSandbox` asks, other files must be hidden, since a CI runner leaves tokens in files that any user may read.
 */
export async function isolationFault(signal: AbortSignal, ways?: JailOptions['ways']): Promise<string | undefined> {
  try {
    const { jail, hidesFiles } = await openJail(signal, { ways });
    await jail.close();
    return hidesFiles ? undefined : 'Scripts could read other files of this machine. Install bubblewrap to hide them.';
  } catch (error) {
    return messageOf(error);
  }
}
