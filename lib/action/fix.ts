import { messageOf } from '../errors/message.ts';
import { proposeFix } from '../fix/fix.ts';
import { withoutPatch } from '../fix/result.ts';
import { readPull } from '../github/pulls/pull.ts';
import type { Decision } from '../pull/admission/decision.ts';
import { termsOf } from '../pull/admission/review.ts';
import { deliverFix } from '../pull/fix/deliver.ts';
import { type Runtime, TokenHost } from './host.ts';
import { withRequest } from './request.ts';

const NO_CI =
  'The Action cannot see CI for it: a commit made with the workflow’s token starts no workflow until someone approves one. Check CI before you count on it.';
const NO_WAIT = 'The Action does not wait for CI. Check CI before you count on it.';

/** Writes a patch, and commits or posts it. Returns what that cost. */
export async function fixPull(
  host: TokenHost,
  runtime: Runtime,
  { loaded, order }: Decision & { next: 'fix' },
): Promise<number> {
  const { github, token, pull, configOf } = host;
  await host.flush();
  let costUsd = 0;
  const result = await withRequest(host, termsOf(pull, loaded, !order.unasked), (request) =>
    runtime.withSandbox(request, (engine) =>
      proposeFix(request, engine, order.wish).finally(() => {
        costUsd = engine.wallet.spentUsd;
      }),
    ),
  ).catch((error: unknown) => withoutPatch('incomplete', messageOf(error)));

  const now = await TokenHost.open({ github, token, pull: await readPull(github, pull) }, { post: true, configOf });
  const unwatched = (await github.login()).startsWith('github-actions') ? NO_CI : NO_WAIT;
  await deliverFix(now, order, result, unwatched).catch((error: unknown) => host.tolerate(error));
  return costUsd;
}
