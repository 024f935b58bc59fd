import { ConfigError } from '../../config/load.ts';
import type { Config } from '../../config/schema.ts';
import type { Report } from '../../findings/report.ts';
import { docsWish } from '../../fix/docs.ts';
import { readFailedChecks } from '../../github/checks/ci-results.ts';
import { recentCommits } from '../../github/commits.ts';
import { rulingBranch } from '../../github/pulls/pull.ts';
import { phrase } from '../../report/markdown/escaping.ts';
import { type Decision, nothing } from '../admission/decision.ts';
import type { Admission } from '../host.ts';
import type { FixOrder, Try } from './order.ts';
import { branchOf, commitOf, sayLastWord, wasAnswered } from './replies.ts';
import { requiredChecks } from './watch.ts';

async function decline(host: Admission, order: FixOrder, why: string): Promise<Decision> {
  if (!order.unasked || order.attempt > 1) await sayLastWord(host, order, phrase(why));
  return nothing(why);
}

/** Whether a try has its commit or its reply already. */
export async function wasTried(host: Admission, order: Try): Promise<boolean> {
  return (await commitOf(host, order)) !== undefined || wasAnswered(host, order);
}

/** Lets a try through to the model, unless it has been made before. */
export async function admitFix(host: Admission, order: FixOrder): Promise<Decision> {
  const { github, pull } = host;
  if (await wasTried(host, order)) return nothing('This request has had its fix.');
  if (!host.hasModel) return decline(host, order, 'Assay has no model here, so it cannot write a fix.');
  if (pull.state !== 'open' || pull.head !== order.head) {
    return decline(host, order, 'The pull request has moved on, so Assay does not try again.');
  }
  const loaded = await host.configOf(pull);
  if (loaded instanceof ConfigError) {
    return decline(
      host,
      order,
      `The configuration on ${rulingBranch(pull).branch} is not valid, so no fix is written.`,
    );
  }
  if (order.attempt === 1) return { next: 'fix', loaded, order };

  if (host.state.paused) return decline(host, order, 'Reviews are paused, so Assay does not try again.');
  const { failed } = await requiredChecks(host, order.head);
  const failedChecks = await readFailedChecks(github, pull, (name) => failed.includes(name));
  if (failedChecks.length > 0)
    return { next: 'fix', loaded, order: { ...order, wish: { ...order.wish, failedChecks } } };
  return decline(
    host,
    order,
    `No required check fails now, so Assay does not try again. Ask for a review with ${host.word}.`,
  );
}

/** What `fix.docs` asks for after this review, if anything. */
export const docsAfter = (config: Config, { status, modelRan, files }: Report) =>
  status !== 'failed' && modelRan
    ? docsWish(
        config,
        files.flatMap(({ path, oldPath }) => [path, oldPath ?? path]),
      )
    : undefined;

/** Keeps the docs in step with a head that has just been reviewed. */
export async function admitDocs(host: Admission, head: string): Promise<Decision> {
  const { github, pull, state } = host;
  const [loaded, { current }] = await Promise.all([host.configOf(pull), host.recall(pull)]);
  const docs = !(loaded instanceof ConfigError) && current && docsAfter(loaded.config, current);
  if (!docs || state.paused || host.mute) return nothing('No docs are to be kept in step.');
  // This is what rules out a loop.
  const [tip] = pull.fork ? [] : await recentCommits(github, branchOf(pull));
  if (tip?.request) return nothing('The head is Assay’s own commit.');
  return admitFix(host, { request: `docs-${head}`, attempt: 1, head, wish: docs.wish, unasked: true });
}
