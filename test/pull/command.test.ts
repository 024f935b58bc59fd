import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_QUESTION_CHARACTERS } from '../../lib/pull/commands/ask.ts';
import { Command, parseCommand, readDismissal } from '../../lib/pull/commands/parse.ts';
import { wishIn } from '../../lib/pull/commands/review.ts';
import { lookUp } from '../../lib/pull/commands/table.ts';

function meaningOf(command) {
  const { name, text } = lookUp(command);
  const readers = { review: wishIn, dismiss: readDismissal };
  return { name, ...(readers[name]?.(text) ?? (text && { text })) };
}
function parse(body, word = '/review') {
  const command = parseCommand(body, word);
  return command && meaningOf(Command.parse(command));
}
const review = (full = false, profiles = []) => ({ name: 'review', full, profiles });

test.for([
  ['/review', review()],
  ['  /REVIEW\tFull  ', review(true)],
  ['Thanks.\r\n/review please\r\nand more', review()],
  ['/review tests, security', review(false, ['security', 'tests'])],
  ['/review\u00a0pause', { name: 'pause' }],
  ['/review Follow ups', { name: 'follow-ups' }],
  ['/review dismiss: not our code', { name: 'dismiss', reason: 'not our code' }],
  ['/review dismiss `0A1b2c3d4e5f`: a test\nfile', { name: 'dismiss', id: '0a1b2c3d4e5f', reason: 'a test file' }],
  ['/review please override: the hotfix', { name: 'override', text: 'the hotfix' }],
  ['/review full\nsecurity is fine', review(true)],
  ['/review help me', { name: 'help' }],
  ['/review ASK: Why `a`\nand not B?', { name: 'ask', text: 'Why `a`\nand not B?' }],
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
  ['/review constructor', '"constructor" is not a command.'],
  ['/review override', 'An override needs a reason.'],
  ['/review ask', 'The question is missing.'],
  [`/review ask ${'?'.repeat(MAX_QUESTION_CHARACTERS + 1)}`, 'at most 4000 characters'],
])('a mistake asks for help and says why (%#)', ([body, problem]) => {
  expect(parse(body)).toEqual({ name: 'help', text: expect.stringContaining(problem) });
});

test('a command in an execution that release 0.1.0 started keeps its meaning', () => {
  const stored = [review(true, ['tests']), { name: 'ask', question: 'Why?' }, { name: 'pause' }];
  const meant = stored.map((command) => meaningOf(Command.parse(command)));
  expect(meant).toEqual([review(true, ['tests']), { name: 'ask', text: 'Why?' }, { name: 'pause' }]);
});

test('the trigger word is taken literally', () => {
  expect(parse('a.b+ full', 'a.b+')).toEqual(review(true));
  expect(parseCommand('axbb full', 'a.b+')).toBeUndefined();
});

test('any text gives a valid command or none, and none once it is quoted', async () => {
  const word = fc.oneof(fc.constantFrom('/review', 'ask', 'full', ' ', '\n', '`', '```', '> '), fc.string());
  await fc.assert(
    fc.property(fc.array(word), (words) => {
      const body = words.join('');
      expect([undefined, 'review', 'ask', 'help']).toContain(parse(body)?.name);
      expect(parse(body.replace(/^/gm, '> '))).toBeUndefined();
    }),
  );
});
