import * as z from 'zod';
import { jsonReply } from '../../http.ts';
import { addLabel, editIssue, issueNumbered, openIssue, permissionOf } from '../acts/issues.ts';
import { requestReviewers } from '../acts/pulls.ts';
import { found, insist } from '../errors.ts';
import { issueJson, labelJson, pullJson } from '../payloads.ts';
import { demand, grants, type Level } from '../server/access.ts';
import { bodyOf, type Context, paged, type Routes, repoOf } from './route.ts';

const Names = z.array(z.string());
const IssueText = z.strictObject({ title: z.string(), body: z.string().optional() });
const Reviewers = z.object({ reviewers: Names.default([]), team_reviewers: Names.default([]) });

function issueOf(context: Context, level: Level) {
  const issue = found(issueNumbered(repoOf(context, 'metadata'), Number(context.part('issue_number'))));
  demand(context.caller, issue.repo, permissionOf(issue), level);
  return issue;
}

export const issueRoutes: Routes = {
  'GET /repos/{owner}/{repo}/issues'(context) {
    const repo = repoOf(context, 'issues');
    const [creator, state = 'open'] = [context.query('creator'), context.query('state')];
    // Pull requests are in this list too.
    const issues = [...repo.issues, ...repo.pulls]
      .filter((issue) => (!creator || issue.author === creator) && [issue.state, 'all'].includes(state))
      .sort((one, other) => other.number - one.number);
    return paged(context, issues.map(issueJson));
  },
  'GET /repos/{owner}/{repo}/labels': (context) => paged(context, repoOf(context, 'issues').labels.map(labelJson)),
  'GET /repos/{owner}/{repo}/issues/{issue_number}': (context) => jsonReply(200, issueJson(issueOf(context, 'read'))),
  'POST /repos/{owner}/{repo}/issues'(context) {
    const { world, caller } = context;
    const repo = repoOf(context, 'issues', 'comment');
    return jsonReply(201, issueJson(openIssue(world, repo, bodyOf(context, IssueText), caller.login)));
  },
  'PATCH /repos/{owner}/{repo}/issues/{issue_number}'(context) {
    const { world, caller } = context;
    const issue = issueOf(context, 'write');
    editIssue(world, issue, bodyOf(context, IssueText.partial()), caller.login);
    return jsonReply(200, issueJson(issue));
  },
  'POST /repos/{owner}/{repo}/issues/{issue_number}/labels'(context) {
    const issue = issueOf(context, 'write');
    const { labels } = bodyOf(context, z.object({ labels: Names.min(1) }));
    for (const name of labels) addLabel(context.world, issue, name, context.caller.login);
    return jsonReply(200, issue.labels.map(labelJson));
  },
  'POST /repos/{owner}/{repo}/pulls/{pull_number}/requested_reviewers'(context) {
    const repo = repoOf(context, 'pull_requests', 'write');
    const pull = found(repo.pulls.find(({ number }) => `${number}` === context.part('pull_number')));
    const { reviewers, team_reviewers } = bodyOf(context, Reviewers);
    const { caller } = context;
    const seesTeams = caller.kind !== 'installation' || grants(caller.permissions, 'members', 'read');
    insist(seesTeams || team_reviewers.length === 0, 'Could not resolve to a node with the global id of the team.');
    const teams = team_reviewers.map((slug) => `${repo.owner}/${slug}`);
    requestReviewers(context.world, pull, [...reviewers, ...teams], context.caller.login);
    return jsonReply(201, pullJson(pull));
  },
};
