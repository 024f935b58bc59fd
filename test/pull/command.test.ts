import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { Command, MAX_QUESTION_CHARACTERS, parseCommand } from '../../lib/pull/commands/parse.ts';

const parse = (body) => parseCommand(body, '/review');
const review = (full = false, profiles = []) => ({ name: 'review', full, profiles });

test.for([
  ['/review', review()],
  ['  /REVIEW\tFull  ', review(true)],
  ['Thanks.\r\n/review please\r\nand more', review()],
  ['/review tests, security', review(false, ['security', 'tests'])],
  ['/review\u00a0pause', { name: 'pause' }],
  ['/review Follow ups', { name: 'follow-ups' }],
  ['/review dismiss: not our code', { name: 'dismiss' }],
  ['/review ASK: Why `a`\nand not B?', { name: 'ask', question: 'Why `a`\nand not B?' }],
  ['> /review full\n\n/review help', { name: 'help' }],
])('%j is a command', ([body, command]) => {
  expect(parse(body)).toEqual(command);
});

test.for([
  '> /review',
  '> Someone wrote\n/review',
  '```\n/review\n```',
  '    /review',
  '`/review`',
  '`a\n/review`',
  '- /review',
  '<!--\n/review\n-->',
  'Please /review',
  '/reviewer',
])('%j is none', (body) => {
  expect(parse(body)).toBeUndefined();
});

test.for([
  ['/review fulll', '"fulll" is not a command.'],
  ['/review ask', 'The question is missing.'],
  [`/review ask ${'?'.repeat(MAX_QUESTION_CHARACTERS + 1)}`, 'at most 4000 characters'],
])('a mistake asks for help and says why (%#)', ([body, problem]) => {
  expect(parse(body)).toEqual({ name: 'help', problem: expect.stringContaining(problem) });
});

test('the trigger word is taken literally', () => {
  expect(parseCommand('a.b+ full', 'a.b+')).toEqual(review(true));
  expect(parseCommand('axbb full', 'a.b+')).toBeUndefined();
});

test('any text gives a valid command or none, and none once it is quoted', async () => {
  const word = fc.oneof(fc.constantFrom('/review', 'ask', 'full', ' ', '\n', '`', '```', '> '), fc.string());
  await fc.assert(
    fc.property(fc.array(word), (words) => {
      const body = words.join('');
      expect(Command.optional().safeParse(parse(body)).success).toBe(true);
      expect(parse(body.replace(/^/gm, '> '))).toBeUndefined();
    }),
  );
});
