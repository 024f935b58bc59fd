import type { ReviewHost, ReviewRequest } from '../../review/host.ts';
import { startFargateSandbox } from '../../sandbox/remote/fargate.ts';
import { Placement } from '../../sandbox/remote/placement.ts';
import { canUseSandbox } from '../../sandbox/sandbox.ts';
import type { Brief } from '../../store/runs.ts';
import { deployedSettings, variable } from '../settings.ts';

/** Does `work`, with a sandbox beside it if the run may have one and the change has a use for it. */
export async function withSandbox<Result>(
  { policy, seconds }: { policy: Brief['sandbox']; seconds: number },
  request: ReviewRequest,
  host: ReviewHost,
  work: (host: ReviewHost) => Promise<Result>,
): Promise<Result> {
  const { change, config, context } = request;
  if (!policy || !canUseSandbox(change)) return work(host);
  if (policy === 'withheld') {
    context.notices.push(
      `No code was run, since the author has no write access. A maintainer's \`${deployedSettings().command}\` allows it.`,
    );
    return work(host);
  }
  const placement = Placement.parse(JSON.parse(variable('ASSAY_SANDBOX')));
  const { ready, stop } = startFargateSandbox(change, config, { placement, seconds, signal: host.signal });
  try {
    return await work({ ...host, sandbox: ready });
  } finally {
    await stop();
  }
}
