import { expect, test } from 'vitest';
import { ticketIds } from '../../lib/tickets/mentions.ts';

const idsIn = (text) => ticketIds({ title: '', body: '', branch: '', ...text }, new Set(['ENG', 'MY_APP', 'SC']));

test.each([
  ['[ENG-12] Fix', ['ENG-12']],
  ['ana/eng-12-fix-login', ['ENG-12']],
  ['fix_eng-12_login', ['ENG-12']],
  ['MY_APP-3, ENG-4/ENG-5.', ['MY_APP-3', 'ENG-4', 'ENG-5']],
  ['https://app.shortcut.com/acme/story/88/export', ['SC-88']],
  ['UTF-8 SHA-256 BENG-1 ENG-1a ENG-1.2 ENG-0 disc-4', []],
  ['<!-- such as ENG-123 --> ENG-9', ['ENG-9']],
])('%s names %j', (body, ids) => {
  expect(idsIn({ body })).toEqual(ids);
});

test('each id comes once, from the title, then the branch, then the body', () => {
  expect(idsIn({ body: 'ENG-1 ENG-3', branch: 'eng-2', title: 'ENG-3' })).toEqual(['ENG-3', 'ENG-2', 'ENG-1']);
});
