import { dirname } from 'node:path';
import { becoming, type Isolation, LINUX_FOLDERS, RESOLVER_FOLDERS, systemProgram } from './isolation.ts';

// Root has no need of a user namespace, and in one it could not become anybody else.
const AS_ROOT = [
  '--cap-drop',
  'ALL',
  ...['SETUID', 'SETGID', 'DAC_READ_SEARCH'].flatMap((name) => ['--cap-add', `CAP_${name}`]),
];

/** Namespaces of its own, with a file system that holds only what it was given. */
export const bubblewrap: Isolation = {
  name: 'bubblewrap',
  stopSignal: 'SIGKILL',
  wrap(command, { readable, writable, network, user }) {
    // Left to itself, bubblewrap makes the parents of a mount point for their owner alone.
    const mount = (flag: string) => (path: string) => ['--dir', dirname(path), flag, path, path];
    return [
      systemProgram('bwrap'),
      // It is started with no terminal. With --new-session it would leave its group, and could miss an early kill.
      ...['--die-with-parent', '--unshare-pid', '--unshare-ipc', '--unshare-uts'],
      ...(network ? [] : ['--unshare-net']),
      ...(user ? AS_ROOT : ['--unshare-user']),
      ...['--proc', '/proc', '--dev', '/dev', '--perms', '1777', '--tmpfs', '/tmp'],
      ...[...LINUX_FOLDERS, ...(network ? RESOLVER_FOLDERS : []), ...readable].flatMap(mount('--ro-bind-try')),
      ...writable.flatMap(mount('--bind')),
      '--',
      ...(user ? becoming(user) : []),
      ...command,
    ];
  },
};
