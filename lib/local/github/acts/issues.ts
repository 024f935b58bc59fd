import { found, insist } from '../errors.ts';
import { isPull, issueJson, labelJson, pullJson } from '../payloads.ts';
import type { Issue, RepoRecord } from '../records.ts';
import { sameName } from '../server/access.ts';
import { remove, type World } from '../world.ts';
import { checkLength, rewrite } from './posts.ts';

export interface IssueText {
  title: string;
  body?: string;
  labels?: string[];
}

/** A pull request is an issue too, but with its own events and permission. */
export const permissionOf = (issue: Issue) => (isPull(issue) ? 'pull_requests' : 'issues');

export const issueNumbered = (repo: RepoRecord, number: number): Issue | undefined =>
  [...repo.pulls, ...repo.issues].find((issue) => issue.number === number);

export function announceIssue(world: World, issue: Issue, action: string, by: string, more = {}): void {
  issue.updatedAt = world.timestamp();
  const [event, fields] = isPull(issue)
    ? ['pull_request', { number: issue.number, pull_request: pullJson(issue) }]
    : ['issues', { issue: issueJson(issue) }];
  world.webhooks.emit(issue.repo, `${event}.${action}`, by, { ...fields, ...more });
}

function checkText({ title, body = '' }: IssueText): void {
  insist(title.trim(), "Title can't be blank");
  insist([...title].length <= 256, 'Title is too long (maximum is 256 characters)');
  checkLength(body);
}

/** The repository's own spelling of a label. Using one that does not exist makes it. */
function ensureLabel(repo: RepoRecord, name: string): string {
  insist(name.trim() && [...name].length <= 50, 'A label has a name of 1 to 50 characters');
  const existing = repo.labels.find((label) => sameName(label, name));
  if (!existing) repo.labels.push(name);
  return existing ?? name;
}

/** The caller adds it to the repository before anything else can take its number. */
export function newIssue(world: World, repo: RepoRecord, kind: 'issues' | 'pull', text: IssueText, by: string): Issue {
  checkText(text);
  const number = repo.pulls.length + repo.issues.length + 1;
  return {
    ...world.post(kind === 'pull' ? 'PR' : 'I', by, text.body ?? ''),
    repo,
    number,
    title: text.title,
    url: `${repo.url}/${kind}/${number}`,
    state: 'open',
    labels: (text.labels ?? []).map((name) => ensureLabel(repo, name)),
    comments: [],
  };
}

export function openIssue(world: World, repo: RepoRecord, text: IssueText, by: string): Issue {
  const issue = newIssue(world, repo, 'issues', text, by);
  repo.issues.push(issue);
  announceIssue(world, issue, 'opened', by);
  return issue;
}

export function editIssue(world: World, issue: Issue, { title, body }: Partial<IssueText>, by: string): void {
  checkText({ title: title ?? issue.title, body });
  const changes = {
    ...(title !== undefined && { title: { from: issue.title } }),
    ...(body !== undefined && { body: { from: issue.body } }),
  };
  issue.title = title ?? issue.title;
  if (body !== undefined) rewrite(world, issue, body, by);
  if (Object.keys(changes).length > 0) announceIssue(world, issue, 'edited', by, { changes });
}

export function setState(world: World, issue: Issue, state: Issue['state'], by: string): void {
  if (issue.state === state) return;
  Object.assign(issue, { state, closedAt: state === 'closed' ? world.timestamp() : undefined });
  announceIssue(world, issue, state === 'closed' ? 'closed' : 'reopened', by);
}

export function addLabel(world: World, issue: Issue, name: string, by: string): void {
  const label = ensureLabel(issue.repo, name);
  if (issue.labels.includes(label)) return;
  issue.labels.push(label);
  announceIssue(world, issue, 'labeled', by, { label: labelJson(label) });
}

export function removeLabel(world: World, issue: Issue, name: string, by: string): void {
  const label = found(
    issue.labels.find((existing) => sameName(existing, name)),
    'Label does not exist',
  );
  remove(issue.labels, label);
  announceIssue(world, issue, 'unlabeled', by, { label: labelJson(label) });
}
