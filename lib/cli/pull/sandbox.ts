import type { OpenPull, Runtime } from '../../action/host.ts';
import { canWrite } from '../../github/people.ts';
import { isolationFault } from '../../sandbox/local.ts';
import { canUseSandbox } from '../../sandbox/sandbox.ts';
import { localRuntime } from './review.ts';

const CHECK_MS = 60_000;

/** A runner, unlike a deployment's sandbox, holds secrets, so not even a maintainer's request lets an outsider's code run. */
async function refusal({ github, pull }: OpenPull): Promise<string | undefined> {
  if (!(await canWrite(github, pull, pull.author))) return 'The author has no write access.';
  return isolationFault(AbortSignal.timeout(CHECK_MS));
}

/** The runner, which runs the pull request's code where it safely can, and otherwise says why not. */
export function runnerWithSandbox(open: OpenPull, model: boolean): Runtime {
  const [reading, running] = [localRuntime({ model }), localRuntime({ model, runCode: true })];
  return {
    ...reading,
    async withSandbox(request, work) {
      if (!request.config.sandbox.enabled || !canUseSandbox(request.change)) return reading.withSandbox(request, work);
      const why = await refusal(open);
      if (why) request.context.notices.push(`No code was run. ${why}`);
      return (why ? reading : running).withSandbox(request, work);
    },
  };
}
