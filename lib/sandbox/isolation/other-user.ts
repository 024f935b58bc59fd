import { becoming, type Isolation, LINUX_FOLDERS, RESOLVER_FOLDERS, systemProgram } from './isolation.ts';
import { LAUNCHER } from './launcher.ts';
import { noNetworkFilter, systemCalls } from './seccomp.ts';

const DEVICES = ['null', 'zero', 'full', 'random', 'urandom'].map((name) => `/dev/${name}`);

/** Needs root but no namespace and no added capability, so it works on Fargate and in an ordinary container. */
export const otherUser: Isolation = {
  name: 'another user with seccomp',
  stopSignal: 'SIGTERM',
  wrap(command, { readable, writable, network, user }) {
    if (!user) throw new Error('only root can run a command as another user');
    return [
      ...[systemProgram('perl'), '-e', LAUNCHER, String(systemCalls().prctl)],
      network ? '' : noNetworkFilter().toString('hex'),
      ...[...LINUX_FOLDERS, ...RESOLVER_FOLDERS, '/proc', '/sys', ...readable].map((path) => `r${path}`),
      ...[...DEVICES, ...writable].map((path) => `w${path}`),
      '--',
      ...becoming(user),
      ...command,
    ];
  },
};
