import { messageOf } from '../../errors/message.ts';
import { oneLine } from '../../report/plain-text.ts';
import type { ReviewHost, ReviewRequest } from '../../review/host.ts';
import { startLocalSandbox } from '../../sandbox/local.ts';

/** On a terminal it takes the line of the spinner, which goes on below. */
const say = (message: string) =>
  process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[2K' : ''}${oneLine(message)}\n`);

/** `--run-code`. The sandbox comes first, so that whoever sees it fail can stop before anything is spent. */
export async function runningCode<Result>(
  request: ReviewRequest,
  host: ReviewHost,
  work: (host: ReviewHost) => Promise<Result>,
): Promise<Result> {
  say('Setting up the sandbox and installing dependencies');
  const { ready, stop } = startLocalSandbox(request.change, request.config, host.signal);
  try {
    await ready.then(
      ({ notices }) => notices.map(say),
      (error: unknown) => say(`No code will be run. ${messageOf(error)}`),
    );
    return await work({ ...host, sandbox: ready });
  } finally {
    await stop();
  }
}
