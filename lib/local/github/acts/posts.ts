import { insist } from '../errors.ts';
import { commentJson, issueJson } from '../payloads.ts';
import type { Issue, Post } from '../records.ts';
import { remove, type World } from '../world.ts';

const MAX_BODY = 65_536;

const REACTIONS = ['THUMBS_UP', 'THUMBS_DOWN', 'LAUGH', 'HOORAY', 'CONFUSED', 'HEART', 'ROCKET', 'EYES'];

export function checkLength(body: string): void {
  insist([...body].length <= MAX_BODY, `Body is too long (maximum is ${MAX_BODY} characters)`);
}

export function checkBody(body: string): void {
  insist(body.trim(), "Body can't be blank");
  checkLength(body);
}

export function rewrite(world: World, post: Post, body: string, by: string): void {
  post.edits.push(post.body);
  Object.assign(post, { body, editor: by, updatedAt: world.timestamp() });
}

function announceComment(world: World, issue: Issue, comment: Post, action: string, by: string, more = {}): void {
  const fields = { issue: issueJson(issue), comment: commentJson(issue, comment), ...more };
  world.webhooks.emit(issue.repo, `issue_comment.${action}`, by, fields);
}

export function addComment(world: World, issue: Issue, body: string, by: string): Post {
  checkBody(body);
  const comment = world.post('IC', by, body);
  issue.comments.push(comment);
  issue.updatedAt = comment.createdAt;
  announceComment(world, issue, comment, 'created', by);
  return comment;
}

export function editComment(world: World, issue: Issue, comment: Post, body: string, by: string): void {
  checkBody(body);
  const changes = { body: { from: comment.body } };
  rewrite(world, comment, body, by);
  announceComment(world, issue, comment, 'edited', by, { changes });
}

export function deleteComment(world: World, issue: Issue, comment: Post, by: string): void {
  remove(issue.comments, comment);
  announceComment(world, issue, comment, 'deleted', by);
}

export function react(world: World, post: Post, content: string, by: string): void {
  insist(REACTIONS.includes(content), `${content} is not a reaction`);
  if (post.reactions.some((reaction) => reaction.author === by && reaction.content === content)) return;
  post.reactions.push({ ...world.entity('REA'), author: by, content });
}
