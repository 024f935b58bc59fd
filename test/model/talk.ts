import { z } from 'zod';
import { Wallet } from '../../lib/budget/wallet.ts';
import { defineTool } from '../../lib/model/conversation.ts';

const shout = defineTool({
  name: 'shout',
  description: 'Repeat a word in capitals.',
  input: z.object({ word: z.string(), times: z.number().optional() }),
  async run({ word }) {
    if (word === 'hang') await new Promise(() => {});
    if (word === 'fail') throw new Error('It failed.');
    return word.toUpperCase();
  },
});

export const GOOD = { json: { mood: 'calm' } };
export const shouting = (...words) => ({ tools: words.map((word) => ({ name: 'shout', input: { word } })) });

/** Gives these replies in turn, and the last one from then on. */
export const inTurn =
  (...replies) =>
  () =>
    replies.length > 1 ? replies.shift() : replies[0];

export const talk = (model, overrides = {}) =>
  model.converse({
    pass: 'test',
    label: 'a test',
    model: 'claude-sonnet-5-5',
    effort: 'low',
    system: 'Say how you feel. '.repeat(200),
    shared: 'All is well. '.repeat(200),
    prompt: 'And now?',
    tools: [shout],
    output: z.object({ mood: z.enum(['calm', 'cross']) }),
    maxTurns: 6,
    maxTokens: 4000,
    wallet: new Wallet(5),
    signal: new AbortController().signal,
    ...overrides,
  });
