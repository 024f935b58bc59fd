import { rulingBranch } from '../github/pulls/pull.ts';
import { phrase } from '../report/markdown/escaping.ts';
import { parseGroupRef, type QueueCause } from './cause.ts';
import { checkFrom, readFacts } from './facts.ts';
import { rulingOn } from './gate.ts';
import type { Check, PullHost } from './host.ts';

const UNKNOWN_GROUP = 'Its branch is not gh-readonly-queue/BASE/pr-NUMBER-SHA for an open pull request into BASE.';

/** For a group whose pull request's result cannot be had. */
export function failedGroupCheck({ head }: QueueCause, problem = UNKNOWN_GROUP): Check {
  const reason = `${problem} Add the pull request to the queue again.`;
  const facts = { head, gate: 'unknown' } as const;
  return {
    ...rulingOn(facts, ''),
    facts,
    title: 'This merge group has no result',
    advice: undefined,
    summary: phrase(reason),
  };
}

/** A merge group has the result of its pull request, by the configuration as it is now. */
export async function groupCheck(host: PullHost, cause: QueueCause): Promise<Check> {
  const { pull, word, label, secrets } = host;
  if (pull.state !== 'open' || parseGroupRef(cause.ref)?.branch !== rulingBranch(pull).branch) {
    return failedGroupCheck(cause);
  }
  return checkFrom(await readFacts(host), word, { repoUrl: pull.repoUrl, label, secrets });
}
