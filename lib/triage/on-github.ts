/** What happens on a new issue, whoever hosts Assay. */
import { ConfigError, type LoadOptions, loadConfig } from '../config/load.ts';
import type { Config } from '../config/schema.ts';
import type { GitHub } from '../github/client/client.ts';
import { readBranchTip, readDefaultBranch } from '../github/commits.ts';
import { fileReader } from '../github/files.ts';
import { addLabels, readIssue, readLabels, recentIssues } from '../github/issues.ts';
import { isBot } from '../github/people.ts';
import { commentOnce, findReply } from '../github/pulls/comments.ts';
import type { Pull } from '../github/pulls/pull.ts';
import { type PullRef, pullVariables } from '../github/refs.ts';
import { redactAll } from '../secrets/redact.ts';
import { TRIAGE_KEY, triageComment } from './comment.ts';
import type { NewIssue, Triage } from './result.ts';
import { ISSUES_SHOWN, similarIssues } from './similar.ts';

export interface AdmittedIssue {
  /** The issue as a pull request that changes nothing on the default branch, which is how a host clones and accounts. */
  pull: Pull;
  /** Its `limits.maxCostUsd` is the issue's own budget. */
  config: Config;
  triage: NewIssue;
}

/** Reads all that the triage of an issue needs, or says why there is to be none. */
export async function admitIssue(
  github: GitHub,
  ref: PullRef,
  options?: LoadOptions,
): Promise<AdmittedIssue | { why: string; broken?: boolean }> {
  const branch = await readDefaultBranch(github, ref);
  const tip = await readBranchTip(github, ref, branch);
  if (!tip) return { why: 'The repository is empty.' };
  const loaded = await loadConfig(fileReader(github, ref, tip), options).catch((error: unknown) => {
    if (error instanceof ConfigError) return error;
    throw error;
  });
  if (loaded instanceof ConfigError) return { why: loaded.message, broken: true };
  const { config } = loaded;
  if (!config.triage.enabled) return { why: `The configuration on ${branch} does not set triage.enabled.` };

  const { id, number, url, title, body, labels, open, isPull, author = null } = await readIssue(github, ref);
  // Assay opens issues too.
  if (isPull || !open || isBot(author)) return { why: 'Only a person’s open issue is triaged.' };
  if (await findReply(github, { ...ref, kind: 'issue' }, TRIAGE_KEY)) return { why: 'The issue has been triaged.' };

  const issue = { number, title, body, url };
  const [all, known] = await Promise.all([recentIssues(github, ref), readLabels(github, ref)]);
  const others = similarIssues(issue, all, ISSUES_SHOWN).map(({ number, title, body, url }) => ({
    number,
    title,
    body,
    url,
  }));
  const repoUrl = url.replace(/\/issues\/\d+$/, '');
  const place = { ...pullVariables(ref), id, url, repoUrl, cloneUrl: `${repoUrl}.git`, author, labels };
  const unchanged = { head: tip, base: tip, headBranch: branch, baseBranch: branch, title: '', description: '' };
  const maxCostUsd = Math.min(config.limits.maxCostUsd, config.triage.maxCostUsd);
  return {
    pull: { ...place, ...unchanged, state: 'open', draft: false, fork: false, firstContribution: false },
    config: { ...config, limits: { ...config.limits, maxCostUsd } },
    triage: redactAll({ issue, others, labels: known }),
  };
}

/** Adds the labels, and then the comment, which marks the issue as done. A kind or a priority that it has is left. */
export async function postTriage(
  github: GitHub,
  { pull, config }: Omit<AdmittedIssue, 'triage'>,
  triage: Triage,
  secrets?: readonly string[],
): Promise<string> {
  const present = (await readIssue(github, pull)).labels.map((label) => label.toLowerCase());
  const chosen = (label: string | undefined, allowed: string[]) =>
    allowed.some((one) => present.includes(one.toLowerCase()) && one.toLowerCase() !== label?.toLowerCase())
      ? undefined
      : label;
  const [kind, priority] = [
    chosen(triage.kind, config.triage.kinds),
    chosen(triage.priority, config.triage.priorities),
  ];
  const labels = [kind, priority].filter((label) => label !== undefined);
  if (labels.length > 0) await addLabels(github, pull, labels);
  const links = { repoUrl: pull.repoUrl, base: pull.base, head: pull.head };
  return commentOnce(
    github,
    { ...pull, kind: 'issue' },
    triageComment({ ...triage, kind, priority }, { links, secrets }),
  );
}
