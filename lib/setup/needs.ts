/** What Assay needs of its GitHub App. */
import { capitalised } from '../report/wording.ts';

export type Permissions = Record<string, string>;

export const EVENTS = ['pull_request', 'issue_comment', 'pull_request_review_comment', 'check_run', 'check_suite'];

export const BASIC_PERMISSIONS: Permissions = {
  checks: 'write',
  contents: 'read',
  // Without it GitHub delivers no comment, not even on a pull request.
  issues: 'read',
  metadata: 'read',
  pull_requests: 'write',
};

/** Each needs to write one more thing. Assay does without those that its App may not use. */
export const FEATURES = [
  {
    permission: 'issues',
    name: 'File follow-ups and debt reports as issues',
    caveat: 'Without it, follow-ups stay in the summary comment.',
    suggested: true,
  },
  {
    permission: 'contents',
    name: 'Resolve a thread once its finding is fixed',
    caveat:
      'GitHub ties this to the right to push, which Assay never uses. Without it, Assay replies that it is fixed.',
    suggested: false,
  },
];

/** `features` names features by their permission. */
export function permissionsFor(features: string[]): Permissions {
  const chosen = FEATURES.filter(({ permission }) => features.includes(permission));
  return { ...BASIC_PERMISSIONS, ...Object.fromEntries(chosen.map(({ permission }) => [permission, 'write'])) };
}

const LEVELS = ['read', 'write', 'admin'];

/** The part of `wanted` that `held` does not cover, as GitHub's settings name it: `Pull requests: write`. */
export function lacking(held: Permissions, wanted: Permissions): string[] {
  return Object.entries(wanted)
    .filter(([name, level]) => LEVELS.indexOf(held[name] ?? '') < LEVELS.indexOf(level))
    .map(([name, level]) => permissionName(name, level));
}

export const permissionName = (name: string, level: string) => `${capitalised(name.replaceAll('_', ' '))}: ${level}`;
