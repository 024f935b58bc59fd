import { expect, test } from 'vitest';
import { readMarker } from '../../lib/report/comments/markers.ts';
import { answerReply, fixReply, threadReply } from '../../lib/report/comments/replies.ts';
import { linksFor } from '../../lib/report/links.ts';
import { HEAD, REPO_URL, sampleFinding, sampleReport } from '../support/report.ts';

const options = { key: 'T1:abc', links: linksFor(REPO_URL, sampleReport()), secrets: ['open-sesame'] };
const { evidence } = sampleFinding();

test('a reply to another’s thread gives its stance and its evidence', () => {
  const reply = threadReply({ threadId: 'T1', stance: 'already-handled', body: 'See the guard.', evidence }, options);
  expect(readMarker(reply, 'reply')).toBe('T1:abc');
  expect(reply).toMatch(/already handled.*See the guard.*Evidence/s);
  expect(reply).toContain(`/blob/${HEAD}/src/cart.ts#L5`);
});

test('a fix is told apart from a partial one', () => {
  expect(fixReply(sampleFinding({ state: 'fixed' }), options)).toMatch(/\*\*Fixed as of 4ead111\.\*\*$/);
  expect(fixReply(sampleFinding({ state: 'partly-fixed', update: 'One caller is left.' }), options)).toMatch(
    /Partly fixed.*One caller is left/s,
  );
});

test('an answer cannot ping, command or leak', () => {
  expect(answerReply({ body: '/review @octocat open-sesame' }, options)).toMatch(
    /\n`\/review` `@octocat` \\\[redacted\\]$/,
  );
});
