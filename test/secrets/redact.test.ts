import { expect, test } from 'vitest';
import { maskAccounts } from '../../lib/secrets/accounts.ts';
import { redact } from '../../lib/secrets/redact.ts';
import { OTHER_TOKENS, VENDOR_TOKENS } from './made-up.ts';

test('a token in a sentence is hidden whole, and the full stop is kept', () => {
  const sentences = [...VENDOR_TOKENS, ...OTHER_TOKENS].map((token) => redact(`It is ${token}. Rotate it.`));
  expect([...new Set(sentences)]).toEqual(['It is [redacted]. Rotate it.']);
});

test('a password in an address and an AWS secret are hidden, and their surroundings kept', () => {
  expect(redact('postgres://app:made-up-word@db/shop')).toBe('postgres://app:[redacted]@db/shop');
  expect(redact(`AWS_SECRET_ACCESS_KEY=${'aB/9'.repeat(10)}`)).toBe('AWS_SECRET_ACCESS_KEY=[redacted]');
});

test('a private key is hidden without moving the lines after it', () => {
  const edge = (word) => `-----${word} RSA PRIVATE KEY-----`;
  const key = [edge('BEGIN'), 'A'.repeat(64), 'B'.repeat(64), 'Cd==', edge('END')];
  expect(redact([...key, 'after'].join('\n')).split('\n')).toEqual([
    key[0],
    '[redacted]',
    '[redacted]',
    '[redacted]',
    key[4],
    'after',
  ]);
});

test('exact values are hidden, the longest first, but not ones too short to be secret', () => {
  expect(redact('a open-sesame-$& b', ['', 'a', 'open-sesame', 'open-sesame-$&\n'])).toBe('a [redacted] b');
});

test('talk about tokens is left alone', () => {
  const text = 'Tokens start with ghs_ or sk-ant-, see task-list-of-things and postgres://app:${password}@db.';
  expect(redact(text)).toBe(text);
  expect(redact('highs_solver.get_model_status()')).toBe('highs_solver.get_model_status()');
});

test("a cloud's denial keeps its cause and its request id, and loses what names the account", () => {
  const request = 'Request 0f8fad5b-d9cb-469f-a165-708677289501.';
  const role = 'arn:aws:sts::111122223333:assumed-role/Assay-Reviewer/a1';
  expect(maskAccounts(`User: ${role} may not call s3:GetObject in account 111122223333. ${request}`)).toBe(
    `User: [ARN] may not call s3:GetObject in account [account]. ${request}`,
  );
  expect(maskAccounts('assay@shop-1.iam.gserviceaccount.com is denied on projects/shop-1/locations/global.')).toBe(
    '[service account] is denied on projects/[project]/locations/global.',
  );
});
