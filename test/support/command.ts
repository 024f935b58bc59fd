import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const COMMAND = fileURLToPath(new URL('../../dist/cli/assay.mjs', import.meta.url));

/** Runs the built command. The promise has the process as `child`. */
export function assay(args, { env, cwd } = {}) {
  const { promise, resolve } = Promise.withResolvers();
  const options = { cwd, env: { ...process.env, ...env }, maxBuffer: 64 * 1024 * 1024 };
  const child = execFile(process.execPath, [COMMAND, ...args], options, (_, stdout, stderr) =>
    resolve({ status: child.exitCode, stdout, stderr, json: () => JSON.parse(stdout) }),
  );
  return Object.assign(promise, { child });
}
