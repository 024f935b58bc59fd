import { ReviewContext } from '../findings/context.ts';
import type { GitHub } from '../github/client/client.ts';
import { loadChange, resolveRange } from '../repo/change/change.ts';
import { cloneCommit } from '../repo/clone.ts';
import { triageComment } from '../triage/comment.ts';
import { type AdmittedIssue, postTriage } from '../triage/on-github.ts';
import { triageIssue } from '../triage/triage.ts';
import type { Ending } from './ending.ts';
import { type Runtime, secretsWith } from './host.ts';
import { withClone } from './request.ts';

interface Access {
  github: GitHub;
  token: string;
  post?: boolean;
}

/** Triages an issue in a clone of the default branch. Throws why it could not. */
export async function triageHere(
  { github, token, post }: Access,
  runtime: Runtime,
  admitted: AdmittedIssue,
): Promise<Ending> {
  const { pull, config } = admitted;
  const source = { url: pull.cloneUrl, token, commit: pull.head };
  const clone = (dir: string, signal: AbortSignal) => cloneCommit(dir, source, signal);
  const { result, costUsd } = await withClone(source.url, config, clone, async (repo) => {
    const request = {
      change: await loadChange(await resolveRange(repo, pull)),
      config,
      context: ReviewContext.parse({}),
    };
    return runtime.withHost(config, async (host) => ({
      result: await triageIssue(request, host, admitted.triage),
      costUsd: host.wallet.spentUsd,
    }));
  });
  if (!result.ok) throw new Error(result.problem);
  const secrets = secretsWith(token);
  const url = post ? await postTriage(github, admitted, result, secrets) : '';
  return {
    exit: 0,
    outputs: { status: 'complete', posted: url !== '', 'summary-url': url, 'cost-usd': costUsd.toFixed(4) },
    summary: triageComment(result, { secrets }),
    message: `Issue ${pull.number} is triaged.`,
    warnings: [],
  };
}
