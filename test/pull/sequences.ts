/** Seeded sequences of events, held against a model of what may pass that shares no code with the gate. */
import * as fc from 'fast-check';
import { expect } from 'vitest';
import { Config } from '../../lib/config/schema.ts';
import { LAST, summaryOf, withFix } from '../e2e/world.ts';
import { BUGGY, gated, OUTSIDER, openOn } from './stage.ts';

export const SEQUENCES = Number(process.env.ASSAY_SEQUENCES ?? 2);
const { skipLabel } = Config.parse({}).triggers;

/** Each push has a word of its own, so the model's requests tell whether the head was reviewed. */
const withWord = (word, files) => ({ ...files, 'src/word.js': `export const word = '${word}';\n` });

function push({ push }, truth, files, buggy = truth.buggy) {
  Object.assign(truth, { buggy, word: `${truth.word}x`, overridden: false });
  return push(withWord(truth.word, files));
}

const ACTS = {
  pushBug: (on, truth) => push(on, truth, BUGGY, true),
  pushFix: (on, truth) => push(on, truth, withFix(LAST), false),
  pushOther: (on, truth) => push(on, truth, {}),
  pushDuringOutage: async (on, truth) => {
    truth.down = true;
    await push(on, truth, {});
    truth.down = false;
  },
  markReady: ({ act, pull }) => pull.draft && act(pull.markReady()),
  toggleSkipLabel: ({ act, pull }) => act(pull[pull.labels.includes(skipLabel) ? 'unlabel' : 'label'](skipLabel)),
  editTitle: ({ act, pull }) => act(pull.edit({ title: `${pull.title}!` })),
  reopen: ({ act, pull }) => act(pull.close().then(() => pull.reopen())),
  draftOnSameCommit: ({ act, repo, pull }) => act(repo.openPull({ head: pull.head, draft: true })),
  review: ({ command }) => command('/review'),
  pause: ({ command }) => command('/review pause'),
  resume: ({ command }) => command('/review resume'),
  strangerOverrides: ({ command }) => command('/review override Please.', 'visitor'),
  async override({ command, check }, truth) {
    truth.overridden = true;
    await command('/review override A hotfix.');
    expect(check().passes).toBe(true);
  },
  async dismiss({ command, pull }, truth) {
    const [, id] = /`([\da-f]{12})`/.exec(summaryOf(pull) ?? '') ?? [];
    if (!id) return;
    truth.dismissed = true;
    await command(`/review dismiss ${id} On purpose.`);
  },
};

const Sequence = fc.record({
  buggy: fc.boolean(),
  draft: fc.boolean(),
  outsider: fc.boolean(),
  pushes: fc.boolean(),
  acts: fc.array(fc.constantFrom(...Object.keys(ACTS)), { minLength: 5, maxLength: 7 }),
});

async function live(host, { buggy, draft, outsider, pushes, acts }) {
  const truth = { buggy, word: 'mark' };
  const base = gated(`triggers: { push: ${pushes} }`);
  const on = await openOn(host, base, withWord(truth.word, buggy ? BUGGY : {}), { draft, ...(outsider && OUTSIDER) });
  const answered = on.asked().map(({ prompt }) => prompt);
  const { file } = host.script;
  host.script.file = (asked) => (truth.down ? { status: 401 } : answered.push(asked.prompt) && file(asked));

  for (const name of ['opening', ...acts]) {
    await ACTS[name]?.(on, truth);
    const reviewed = answered.some((prompt) => prompt.includes(`'${truth.word}'`));
    const skipped = on.pull.draft || on.pull.labels.includes(skipLabel);
    const mayPass = truth.overridden || skipped || (reviewed && (!truth.buggy || truth.dismissed));
    const check = on.check();
    expect(check, `the check after ${name}`).toBeDefined();
    if (check.passes) expect(mayPass, `after ${name} it passes with: ${check.text}`).toBe(true);
    else expect(check.text, `what to do after ${name}`).toMatch(/\/review|re-run this check/);
  }
}

export const keepsThePromise = (host) =>
  fc.assert(
    fc.asyncProperty(Sequence, (sequence) => live(host, sequence)),
    { numRuns: SEQUENCES, endOnFailure: true, unbiased: true },
  );
