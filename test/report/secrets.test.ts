import { expect, test } from 'vitest';
import { redact } from '../../lib/secrets/redact.ts';
import { LONG_TOKEN } from './hostile.ts';

test.each([
  ['a 520-character installation token', LONG_TOKEN],
  ['a personal token', `github_pat_${'a1_'.repeat(20)}`],
  ['an Anthropic key', `sk-ant-api03-${'x-Y_'.repeat(20)}`],
  ['an AWS key id', `AKIA${'Q7'.repeat(8)}`],
  ['a Slack token', `xoxb-${'12-a'.repeat(8)}`],
  ['a JSON web token', `eyJ${'a'.repeat(20)}.eyJ${'b'.repeat(20)}.${'c'.repeat(20)}`],
])('%s is hidden whole', (_, token) => {
  expect(redact(`It is ${token}. Rotate it.`)).toBe('It is [redacted]. Rotate it.');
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
