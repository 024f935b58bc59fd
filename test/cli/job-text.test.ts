import { expect, test } from 'vitest';
import { logText, quoteText } from '../../lib/cli/jobs/text.ts';

test('an answer and the log that it quotes give no command to a CI runner or a terminal', () => {
  const text = logText('It failed.\n::error::forged\x1b[2J', '', quoteText('The input:', '##[group]Run\n::endgroup::'));
  expect(text).toBe('It failed.\n\\::error::forged\\x1b[2J\n\nThe input:\n    ##\\[group]Run\n    \\::endgroup::');
});
