import { homedir } from 'node:os';
import { shellWord } from '../sandbox.ts';
import { type Isolation, systemProgram } from './isolation.ts';

const PRIVATE_FOLDERS = [
  '/Users',
  '/Volumes',
  '/private/tmp',
  '/private/var/tmp',
  '/private/var/folders',
  '/Library/Keychains',
];
const DEVICES = ['/dev/null', '/dev/stdout', '/dev/stderr', '/dev/fd'];

/** The sandbox of macOS, with the profile that Anthropic's sandbox runtime keeps up to date for it. */
export const seatbelt: Isolation = {
  name: 'sandbox-exec',
  stopSignal: 'SIGKILL',
  async wrap(command, { readable, writable, network }) {
    // The package's main entry would also start proxies, which a command with all or none of the network has no use for.
    const runtime = await import('@anthropic-ai/sandbox-runtime/dist/sandbox/macos-sandbox-utils.js');
    const shell = systemProgram('bash');
    const wrapped = runtime.wrapCommandWithSandboxMacOS({
      // The runtime points TMPDIR at a folder of its own.
      command: `TMPDIR="$HOME" exec ${command.map(shellWord).join(' ')}`,
      binShell: shell,
      needsNetworkRestriction: !network,
      enableWeakerNetworkIsolation: network,
      readConfig: { denyOnly: [homedir(), ...PRIVATE_FOLDERS], allowWithinDeny: [...readable, ...writable] },
      writeConfig: { allowOnly: [...DEVICES, ...writable], denyWithinAllow: [] },
    });
    return [shell, '-c', wrapped];
  },
};
