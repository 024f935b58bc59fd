import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { startAnthropic } from '../../lib/local/anthropic/anthropic.ts';
import { connectAnthropic } from '../../lib/model/access.ts';
import { Batches } from '../../lib/model/batches.ts';

const common = {
  model: 'claude-sonnet-5-5',
  effort: 'low',
  system: 'Echo',
  shared: 'All',
  output: z.object({}),
  maxTokens: 99,
};
const questions = (...ids) => ids.map((id) => ({ ...common, id, prompt: id }));

async function start(limits) {
  const claude = await startAnthropic({ answer: ({ messages }) => ({ text: messages[0].content[1].text }) });
  onTestFinished(claude.stop);
  const access = { provider: 'anthropic', apiKey: claude.apiKey, baseUrl: claude.url };
  const batches = new Batches(await connectAnthropic(access), access, limits);
  const submit = async (...ids) => {
    const submissions = [];
    await batches.submit(questions(...ids), submissions, async () => {});
    return submissions;
  };
  const answers = async (submission) =>
    [...(await batches.collect(submission))].map(([id, { message, failure }]) => [
      id,
      failure?.message ?? message.content[1].text,
    ]);
  return { claude, batches, submit, answers };
}

test.each([
  ['count', { entries: 2, bytes: 1e6 }, {}],
  ['size', { entries: 9, bytes: 1200 }, {}],
  ["gateway's lower", undefined, { maxBytes: 1200 }],
])('questions are split at the %s limit, and each gets its own answer', async (_, limits, service) => {
  const { claude, submit, answers } = await start(limits);
  Object.assign(claude.batches, service);
  const submissions = await submit('a', 'b', 'c', 'd');
  expect(submissions.map(({ ids }) => ids.join(''))).toEqual(['ab', 'cd']);
  expect((await Promise.all(submissions.map(answers))).flat().join(' ')).toBe('a,a b,b c,c d,d');
});

test("a batch whose reply was lost is found among others of its size, and another's is not taken for it", async () => {
  const { claude, submit, answers } = await start();
  claude.batches.loseReplies = 1;
  const [lost] = await submit('a');
  await submit('b');
  expect(lost.batchId).toBeUndefined();
  expect(await answers(lost)).toEqual([['a', 'a']]);
  expect(claude.batches.all).toHaveLength(2);
});

test('a batch that never arrived is waited for, and then given up', async () => {
  const { batches, submit, answers } = await start();
  await submit('b');
  const unsent = { stamp: 'feed', ids: ['a'], at: Date.now() };
  expect(await batches.isRunning(unsent)).toBe(true);
  expect(await answers({ ...unsent, at: Date.now() - 120_000 })).toEqual([['a', 'The batch was lost.']]);
});

test('an answer may hold any character, and be longer than a chunk of the download', async () => {
  const { batches, answers } = await start();
  const prompt = 'é\u2028€\u2029'.repeat(20_000);
  const submissions = [];
  await batches.submit([{ ...common, id: 'a', prompt, maxTokens: 100_000 }], submissions, async () => {});
  expect(await answers(submissions[0])).toEqual([['a', prompt]]);
});

test('a batch is stored before it is sent', async () => {
  const { claude, batches } = await start();
  await expect(batches.submit(questions('a'), [], () => Promise.reject(new Error('disk full')))).rejects.toThrow(
    'disk',
  );
  expect(claude.batches.all).toEqual([]);
});
