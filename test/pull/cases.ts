/** What must hold on a pull request, whoever hosts Assay. The model's answers are scripted. */
import { expect } from 'vitest';
import { LAST, repliesOn, summaryOf, withFix } from '../e2e/world.ts';
import { quoteOf } from '../support/model.ts';
import { BUGGY, gated, OUTSIDER, openOn } from './stage.ts';

const SOUND = { 'src/first.js': 'export const first = (items) => items[0];\n' };
const NOTE = { 'src/note.js': 'export const note = 1;\n' };

const blocking = (words) => ({ passes: false, text: expect.stringContaining(words) });
const passing = (words = '') => ({ passes: true, text: expect.stringContaining(words) });

export const CASES = {
  async 'an outsider’s draft that is marked ready waits for a maintainer'(open) {
    const { pull, act, check, command, asked } = await open(gated(), SOUND, { ...OUTSIDER, draft: true });
    expect(check()).toMatchObject(passing('draft'));
    await act(pull.markReady('visitor'));
    expect(check()).toMatchObject(blocking('/review'));
    expect(asked()).toEqual([]);
    await command('/review');
    expect(check()).toMatchObject(passing('found nothing'));
  },

  async 'neither an edit nor a second pull request on the commit undoes a failure'(open) {
    const { repo, pull, act, check } = await open(gated(), BUGGY);
    await act(pull.edit({ title: 'Another title' }));
    expect(check()).toMatchObject(blocking(LAST.title));
    await act(repo.openPull({ head: pull.head, draft: true }));
    expect(check()).toMatchObject(blocking('has the same commit'));
  },

  async 'a configuration that GitHub fails to give may hold a gate'(open, { github }) {
    github.fault = ({ write, name }) => (!write && /contents|trees|blobs/.test(name) ? 'fail-before' : undefined);
    const { check, asked } = await open(gated(), BUGGY);
    expect(check()).toMatchObject(blocking('/review override'));
    expect(asked()).toEqual([]);
  },

  async 'a misspelt key blocks, and a maintainer’s override lets that one commit through'(open) {
    const { pull, push, check, command } = await open(gated('ignor: [docs]'), BUGGY);
    expect(check()).toMatchObject(blocking('ignor'));
    await command('/review override Trust me.', 'visitor');
    expect(check().passes).toBe(false);
    await command('/review override It mends the configuration.');
    expect(check()).toMatchObject(passing('It mends the configuration.'));
    expect(summaryOf(pull)).toMatch(/maintainer has overridden the gate.*It mends the configuration/);
    await push(NOTE);
    expect(check()).toMatchObject(blocking('/review override'));
  },

  async 'with triggers.push off, a push neither passes nor goes without a check'(open) {
    const { push, check } = await open(gated('triggers: { push: false }'), BUGGY);
    await push(NOTE);
    expect(check()).toMatchObject(blocking('commenting `/review`'));
  },

  async 'a maintainer’s command does not cover an outsider’s later push'(open, { github }) {
    const { tree, pull, act, check, asked } = await open(gated(), SOUND, OUTSIDER);
    github.webhooks.hold();
    await pull.comment('/review');
    await pull.comment('/review override I have read it.');
    github.advance(5);
    await pull.push(tree.commit(NOTE));
    await act(github.webhooks.release());
    expect(asked()).toEqual([]);
    expect(check().passes).toBe(false);
    expect(repliesOn(pull)).toEqual(Array(2).fill(expect.stringContaining('give the command again')));
  },

  async 'nor does it cover a push in its own second, or a force-push back to a commit that Assay knows'(open, host) {
    const { tree, pull, act, check, command } = await open(gated('triggers: { push: false }'), SOUND, OUTSIDER);
    async function overrideBefore(commit) {
      host.github.advance(5);
      host.github.webhooks.hold();
      const { createdAt } = await pull.comment('/review override I have read it.');
      await pull.push(commit);
      Object.assign(pull, { pushedAt: createdAt, updatedAt: createdAt });
      await act(host.github.webhooks.release());
      expect(check().passes).toBe(false);
    }
    const unseen = tree.commit(BUGGY);
    await overrideBefore(unseen);
    host.github.webhooks.hold();
    await pull.push(tree.commit(withFix(LAST)));
    await overrideBefore(unseen);
    expect(repliesOn(pull)).toEqual(Array(2).fill(expect.stringContaining('give the command again')));
    await command('/review override Now I have.');
    expect(check()).toMatchObject(passing('Now I have.'));
  },

  async 'a thread that is resolved after a fix elsewhere is a fix, and no lesson'(open, host) {
    const { tree, repo, pull, act, check, asked } = await open(gated(), BUGGY);
    const pad = 'export const pad = (items) => [...items, items.at(-1)];';
    host.script.recheck = () => ({
      status: 'fixed',
      explanation: 'Callers pad it.',
      evidence: [quoteOf('src/pad.js', pad)],
    });
    host.github.webhooks.hold();
    await pull.push(tree.commit({ 'src/pad.js': `${pad}\n` }));
    await pull.resolve(pull.threads[0], 'author');
    await act(host.github.webhooks.release());
    expect(check().passes).toBe(true);
    expect(summaryOf(pull)).toMatch(/fixed/i);
    await act(pull.merge());
    const before = asked().length;
    await act(repo.openPull({ head: tree.commit(NOTE) }));
    expect(JSON.stringify(asked().slice(before))).not.toContain(LAST.title);
  },

  async 'a finding with no thread is dismissed by its id, and a merge group has its pull request’s result'(open) {
    const { pull, act, check, command } = await open(gated('maxInlineComments: 0'), BUGGY);
    expect(pull.threads).toEqual([]);
    expect(check(await act(pull.enqueue()))).toMatchObject(blocking(LAST.title));
    const [, id] = /`([\da-f]{12})`/.exec(summaryOf(pull));
    await command(`/review dismiss ${id} Callers pad the list.`);
    expect(check().passes).toBe(true);
    expect(check(await act(pull.enqueue())).passes).toBe(true);
    expect(check(await act(pull.enqueue('refs/heads/elsewhere')))).toMatchObject(blocking('gh-readonly-queue'));
  },

  async 'once in a stack, it is held to the configuration, rules and attributes of the trunk'(open) {
    async function before({ tree, repo }) {
      await repo.push('main', tree.commit({ 'AGENTS.md': 'The rule of the trunk.\n' }));
      tree.git('reset', '--quiet', '--hard', 'HEAD~');
      const lenient = { '.github/assay.yml': 'ignore: [src]\n', '.gitattributes': 'src/* linguist-generated\n' };
      await repo.push('lower', tree.commit({ ...lenient, 'AGENTS.md': 'The rule of the author.\n' }));
      return { head: tree.commit(BUGGY), baseBranch: 'lower' };
    }
    const { pull, act, check, asked } = await open(gated('triggers: { branches: [main] }'), SOUND, { before });
    expect(check().passes).toBe(true);
    // No workflow hears of the stacking itself.
    await act(pull.stack('main').then(() => pull.edit({ title: 'The upper one' })));
    expect(check()).toMatchObject(blocking(LAST.title));
    expect([...new Set(JSON.stringify(asked()).match(/The rule of the \w+/g))]).toEqual(['The rule of the trunk']);
  },

  async 'after a change of base, a finding on a file that has left the diff no longer stands'(open) {
    async function before({ tree, repo }) {
      await repo.push('lower', 'HEAD');
      return { head: tree.commit(NOTE) };
    }
    const { pull, act, check } = await open(gated(), BUGGY, { before });
    expect(check().passes).toBe(false);
    await act(pull.edit({ baseBranch: 'lower' }));
    expect(check().passes).toBe(true);
    await act(pull.edit({ baseBranch: 'main' }));
    expect(check()).toMatchObject(blocking(LAST.title));
  },

  async 'a review does not cover what a force-push to the base branch brings into the diff'(open, host) {
    const { tree, repo, pull: lower, act, check } = await open(gated(), BUGGY, { draft: true });
    const upper = await act(repo.openPull({ head: tree.commit(NOTE), baseBranch: lower.branch }));
    expect(check(upper.head).passes).toBe(true);
    tree.git('reset', '--quiet', '--hard', 'main');
    await act(lower.push(tree.commit(SOUND)));
    expect.soft(check(await act(upper.enqueue())).passes).toBe(false);
    if (host.missesPushToBase) await act(upper.edit({ title: 'The upper one' }));
    expect(check(upper.head)).toMatchObject(blocking(LAST.title));
  },

  async 'a question and a reply are answered, and only a maintainer’s argument withdraws a finding'(open, host) {
    const { pull, act, check, command } = await open(gated(), BUGGY);
    host.script.answer = () => ({ body: 'You are right.', concedes: true });
    await command('/review ask Is it ever called?', 'author');
    expect(repliesOn(pull)).toEqual([expect.stringContaining('You are right.')]);
    await act(pull.reply(pull.threads[0], 'It is fine.', 'visitor'));
    expect(check().passes).toBe(false);
    await act(pull.reply(pull.threads[0], 'Callers pad the list.'));
    expect(pull.threads[0].comments.at(-1).body).toContain('You are right.');
    expect(check().passes).toBe(true);
  },
};

export const play = (name, host) => CASES[name]((...setUp) => openOn(host, ...setUp), host);
