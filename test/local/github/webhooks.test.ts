import { verify } from '@octokit/webhooks-methods';
import { describe, expect, it } from 'vitest';
import { mutate, openHub } from './hub.ts';
import { receive } from './receiver.ts';

const payloadOf = ({ body }) => JSON.parse(body.toString());
const nameOf = (request) => `${request.headers['x-github-event']}.${payloadOf(request).action}`;

describe('webhooks of the GitHub stand-in', () => {
  it("signs a delivery for each step of a pull request's life, the App's own included", async () => {
    const { hub, bot, pull, repo, source } = await openHub({}, { draft: true, fork: true });
    const { requests } = await receive(hub);
    const before = pull.head;
    await pull.markReady();
    await pull.push(source.commit({ 'b.txt': 'b\n' }));
    await mutate(bot, 'addComment', { subjectId: pull.nodeId, body: 'Hello' });
    await hub.webhooks.idle();
    await pull.rerun(pull.setCheck({ name: 'Assay', app: 'assay', conclusion: 'success' }));
    await repo.push('next', source.base);
    await pull.edit({ baseBranch: 'next' });
    await pull.merge();

    const sent = Object.fromEntries(requests.map((request) => [nameOf(request), payloadOf(request)]));
    expect(sent).toMatchObject({
      'pull_request.ready_for_review': { pull_request: { draft: false, head: { repo: { fork: true } } } },
      'pull_request.synchronize': { before, after: pull.head, installation: { id: repo.installationId } },
      'issue_comment.created': { issue: { pull_request: {} }, sender: { login: 'assay[bot]', type: 'Bot' } },
      'check_run.rerequested': { check_run: { pull_requests: [] } },
      'pull_request.edited': { changes: { base: { ref: { from: 'main' } } } },
      'pull_request.closed': { pull_request: { merged: true } },
    });
    for (const { body, headers } of requests) {
      expect(await verify(hub.app.webhook.secret, body.toString(), headers['x-hub-signature-256'])).toBe(true);
    }
  });

  it('holds, reorders and repeats deliveries, which keep their ids and what was true at the time', async () => {
    const { hub, pull } = await openHub();
    const { requests } = await receive(hub);
    hub.webhooks.hold();
    await pull.close();
    await pull.reopen();
    expect(requests).toEqual([]);
    await hub.webhooks.release(([closed, reopened]) => [reopened, closed, reopened]);
    expect(requests.map((request) => payloadOf(request).pull_request.state)).toEqual(['open', 'closed', 'open']);
    expect(new Set(requests.map(({ headers }) => headers['x-github-delivery'])).size).toBe(2);
  });

  it('tells of no comment without the permission to read issues, nor of what a workflow does', async () => {
    const { hub, pull, repo, client } = await openHub();
    const { requests } = await receive(hub);
    await mutate(client(repo.actionsToken()), 'addComment', { subjectId: pull.nodeId, body: 'Hello' });
    delete hub.installations[0].permissions.issues;
    await pull.comment('/review');
    expect([pull.comments.length, requests]).toEqual([2, []]);
  });
});
