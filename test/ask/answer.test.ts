import { expect, test } from 'vitest';
import { answerQuestion } from '../../lib/ask/answer.ts';
import { changeOf } from '../support/change.ts';
import { quoteOf } from '../support/model.ts';
import { BUG, engineFor, meanWith } from '../support/review.ts';

async function ask(reply) {
  const change = await changeOf({}, { [BUG.path]: meanWith(BUG.code) });
  const { request, host } = await engineFor(change, { answer: () => reply });
  return answerQuestion(request, host, { question: 'What is the mean of one value?' });
}

test('an answer carries its evidence at the real line', async () => {
  expect(await ask({ body: BUG.body, evidence: [quoteOf(BUG.path, BUG.code)] })).toMatchObject({
    body: BUG.body,
    evidence: [{ line: 3 }],
  });
});

test('an answer that misquotes the code is not given', async () => {
  expect(await ask({ body: BUG.body, evidence: [quoteOf(BUG.path, 'invented();')] })).toEqual({
    ok: false,
    problem: expect.stringContaining('not in the commit'),
  });
});
