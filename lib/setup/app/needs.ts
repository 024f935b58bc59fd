/** What Assay needs of its GitHub App. */
import { capitalised } from '../../report/wording.ts';

export type Permissions = Record<string, string>;

const BASIC_EVENTS = ['pull_request', 'issue_comment', 'pull_request_review_comment', 'check_run', 'check_suite'];
export const EVENTS = [...BASIC_EVENTS, 'merge_group', 'issues'];

/** GitHub lets an App subscribe only to what it may read, and a new issue is of no use to one that cannot answer it. */
export const eventsFor = ({ merge_queues, issues }: Permissions): string[] =>
  EVENTS.filter((event) => (event === 'issues' ? issues === 'write' : event !== 'merge_group' || merge_queues));

export const BASIC_PERMISSIONS: Permissions = {
  checks: 'write',
  contents: 'read',
  // Without it GitHub delivers no comment, not even on a pull request.
  issues: 'read',
  metadata: 'read',
  pull_requests: 'write',
};

/** Each needs one more permission. Assay does without those that its App may not use. */
export const FEATURES = [
  {
    permission: 'issues',
    level: 'write',
    name: 'Triage issues, and file follow-ups and debt reports',
    caveat: 'Without it, no issue is triaged, and follow-ups stay in the summary comment.',
    suggested: true,
  },
  {
    permission: 'contents',
    level: 'write',
    name: 'Commit fixes, and resolve a thread once its finding is fixed',
    caveat:
      'This is the right to push, which Assay uses only where fix.enabled is set. Without it, Assay posts patches and leaves threads open.',
    suggested: false,
  },
  {
    permission: 'merge_queues',
    level: 'read',
    name: 'Report to merge queues',
    caveat: 'Without it, a queue that requires the check waits for it, and then drops the pull request.',
    suggested: true,
  },
  {
    permission: 'statuses',
    level: 'read',
    name: 'Read the results of CI outside GitHub',
    caveat: 'Without it, a review knows only of failed check runs, and a fix cannot see a required status.',
    suggested: true,
  },
  {
    permission: 'members',
    level: 'read',
    name: 'Ask teams for a review',
    caveat: 'Without it, needsHuman.reviewers can name only people.',
    suggested: false,
  },
];

/** `features` names features by their permission. */
export function permissionsFor(features: string[]): Permissions {
  const chosen = FEATURES.filter(({ permission }) => features.includes(permission));
  return { ...BASIC_PERMISSIONS, ...Object.fromEntries(chosen.map(({ permission, level }) => [permission, level])) };
}

const LEVELS = ['read', 'write', 'admin'];

/** The part of `wanted` that `held` does not cover, as GitHub's settings name it: `Pull requests: write`. */
export function lacking(held: Permissions, wanted: Permissions): string[] {
  return Object.entries(wanted)
    .filter(([name, level]) => LEVELS.indexOf(held[name] ?? '') < LEVELS.indexOf(level))
    .map(([name, level]) => permissionName(name, level));
}

export const permissionName = (name: string, level: string): string =>
  `${name === 'statuses' ? 'Commit statuses' : capitalised(name.replaceAll('_', ' '))}: ${level}`;
