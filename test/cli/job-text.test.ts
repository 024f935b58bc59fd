import { expect, test } from 'vitest';
import { logText, quoteText, textFor } from '../../lib/cli/jobs/text.ts';

test('an answer and the log that it quotes give no command to a CI runner or a terminal', () => {
  const text = logText('It failed.\n::error::forged\x1b[2J', '', quoteText('The input:', '##[group]Run\n::endgroup::'));
  expect(text).toBe('It failed.\n\\::error::forged\\x1b[2J\n\nThe input:\n    ##\\[group]Run\n    \\::endgroup::');
});

test('code in an answer that goes to a file stays as it is', () => {
  expect(textFor('answer.txt', '::Rails.logger.info(x)')).toBe('::Rails.logger.info(x)');
});
