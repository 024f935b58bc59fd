import { existsSync } from 'node:fs';
import { join } from 'node:path';

export interface User {
  uid: number;
  gid: number;
}

/** All that a command may reach, besides the system's own programs. */
export interface Confinement {
  readable: string[];
  writable: string[];
  network: boolean;
  /** Whom to run as. Only root can choose. */
  user: User | undefined;
}

/** One way to confine a command. None is trusted until the self-check has seen it hold. */
export interface Isolation {
  name: string;
  /** Throws if this machine lacks what it takes. */
  wrap(command: string[], confinement: Confinement): Promise<string[]> | string[];
  /** The signal to its process group on which the wrapped command ends with all that it started. */
  stopSignal: NodeJS.Signals;
}

export const SYSTEM_PATH = ['/usr/local/bin', '/usr/bin', '/bin', '/usr/sbin', '/sbin', '/run/current-system/sw/bin'];

export const LINUX_FOLDERS = ['/usr', '/bin', '/sbin', '/lib', '/lib32', '/lib64', '/etc', '/nix/store'];
/** Where /etc/resolv.conf often leads. */
export const RESOLVER_FOLDERS = ['/run/systemd/resolve', '/run/resolvconf', '/mnt/wsl/resolv.conf'];

/** Never from PATH, which under `npm run` starts with a folder of the repository under review. */
export function systemProgram(name: string): string {
  const path = SYSTEM_PATH.map((folder) => join(folder, name)).find(existsSync);
  if (path) return path;
  throw new Error(`${name} is not installed`);
}

export const becoming = ({ uid, gid }: User): string[] => [
  systemProgram('setpriv'),
  `--reuid=${uid}`,
  `--regid=${gid}`,
  '--clear-groups',
  '--no-new-privs',
];
