import * as z from 'zod';
import { digest } from '../findings/digest.ts';
import type { FollowUp } from '../findings/report.ts';
import { marker, readMarker } from '../report/comments/markers.ts';
import { codeSpan, inert, paragraphs, prose } from '../report/markdown/escaping.ts';
import { redactAll } from '../secrets/redact.ts';
import { at, type GitHub } from './client/client.ts';
import type { PullRef, RepoRef } from './refs.ts';

const MAX_TITLE = 250;
const RECENT_PAGES = 5;

const Issue = z
  .object({
    number: z.number(),
    node_id: z.string(),
    labels: z.array(at('name', z.string())).default([]),
    html_url: z.string(),
    state: z.string(),
    title: z.string(),
    body: z.string().nullish(),
    user: at('login', z.string().optional()),
    pull_request: z.unknown().optional(),
  })
  .transform(({ node_id, html_url, state, body, user, pull_request, ...rest }) => ({
    ...rest,
    id: node_id,
    url: html_url,
    open: state === 'open',
    body: body ?? '',
    author: user,
    isPull: Boolean(pull_request),
  }));
export type Issue = z.infer<typeof Issue>;

export interface IssueText {
  title: string;
  /** Starts with a marker, by which the issue is found again. */
  body: string;
}

/** Our issues with a marker of this purpose, open or closed, oldest first. */
export async function ownIssues(github: GitHub, { owner, repo }: RepoRef, purpose: string): Promise<Issue[]> {
  const creator = await github.login();
  const call = { what: `list the issues of ${owner}/${repo}`, answer: z.array(Issue) };
  // Not through search, whose index lags: a retry would miss the issue that it has just made.
  const issues = await github.restPages(
    'GET /repos/{owner}/{repo}/issues',
    { owner, repo, creator, state: 'all' },
    call,
  );
  return issues
    .filter(({ author, isPull, body }) => author === creator && !isPull && readMarker(body, purpose) !== undefined)
    .sort((a, b) => a.number - b.number);
}

export const readIssue = (github: GitHub, { owner, repo, number }: PullRef): Promise<Issue> =>
  github.rest(
    'GET /repos/{owner}/{repo}/issues/{number}',
    { owner, repo, number },
    { what: `read issue ${number}`, answer: Issue },
  );

/** The issues among the latest 500 issues and pull requests, open or closed. */
export async function recentIssues(github: GitHub, { owner, repo }: RepoRef): Promise<Issue[]> {
  const call = { what: `list the issues of ${owner}/${repo}`, answer: z.array(Issue) };
  const all: Issue[] = [];
  for (let page = 1; page <= RECENT_PAGES && all.length === (page - 1) * 100; page++) {
    all.push(
      ...(await github.rest(
        'GET /repos/{owner}/{repo}/issues',
        { owner, repo, state: 'all', per_page: 100, page },
        call,
      )),
    );
  }
  return all.filter(({ isPull }) => !isPull);
}

export const readLabels = (github: GitHub, { owner, repo }: RepoRef): Promise<string[]> =>
  github.restPages(
    'GET /repos/{owner}/{repo}/labels',
    { owner, repo },
    { what: 'list the labels', answer: z.array(at('name', z.string())) },
  );

export async function addLabels(github: GitHub, { owner, repo, number }: PullRef, labels: string[]): Promise<void> {
  const call = { what: `label #${number}`, answer: z.unknown(), repeatable: true };
  await github.rest('POST /repos/{owner}/{repo}/issues/{number}/labels', { owner, repo, number, labels }, call);
}

const fieldsOf = ({ title, body }: IssueText) => ({
  title: [...title.replace(/\s+/g, ' ').trim()].slice(0, MAX_TITLE).join('') || 'Untitled',
  body,
});

function createIssue(
  github: GitHub,
  { owner, repo }: RepoRef,
  text: IssueText,
  find: () => Promise<Issue | undefined>,
) {
  const call = { what: `open an issue in ${owner}/${repo}`, answer: Issue };
  return github.once(
    () => github.rest('POST /repos/{owner}/{repo}/issues', { owner, repo, ...fieldsOf(text) }, call),
    find,
  );
}

/** Creates the repository's one issue of this purpose, or edits it in place. One that was closed stays closed. */
export async function keepIssue(github: GitHub, ref: RepoRef, purpose: string, text: IssueText): Promise<Issue> {
  if (readMarker(text.body, purpose) === undefined)
    throw new TypeError(`The issue must start with a \`${purpose}\` marker.`);
  const find = async () => (await ownIssues(github, ref, purpose))[0];
  const issue = await find();
  if (!issue) return createIssue(github, ref, text, find);
  const fields = fieldsOf(text);
  if (issue.title === fields.title && issue.body === fields.body) return issue;
  return github.rest(
    'PATCH /repos/{owner}/{repo}/issues/{number}',
    { owner: ref.owner, repo: ref.repo, number: issue.number, ...fields },
    { what: `edit issue ${issue.number}`, answer: Issue },
  );
}

/** Opens an issue for each follow-up that has none yet. Returns the issue of each, in order. */
export async function fileFollowUps(github: GitHub, pull: PullRef, followUps: FollowUp[], secrets?: readonly string[]) {
  const known = await ownIssues(github, pull, 'follow-up');
  const filed: Issue[] = [];
  for (const { title, body, path } of redactAll(followUps, secrets)) {
    const key = `${pull.number}-${digest(title.trim().toLowerCase(), path ?? '')}`;
    const among = (issues: Issue[]) => issues.find((issue) => readMarker(issue.body, 'follow-up') === key);
    const origin = `Noticed in the review of #${pull.number}${path ? `, in ${codeSpan(path)}` : ''}.`;
    const text = { title: inert(title), body: paragraphs(marker('follow-up', key), prose(body, 10_000), origin) };
    const find = async () => among(await ownIssues(github, pull, 'follow-up'));
    filed.push(among([...known, ...filed]) ?? (await createIssue(github, pull, text, find)));
  }
  return filed;
}
