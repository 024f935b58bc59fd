import { expect, it } from 'vitest';
import { matchesPattern } from '../../../lib/local/aws/events/event-pattern.ts';

it.each([
  [{ detail: { status: ['FAILED', 'ABORTED'] }, resources: ['b'] }, true],
  [{ detail: { status: ['SUCCEEDED'] } }, false],
  [{ detail: { status: [{ prefix: 'AB' }], error: [{ exists: false }] } }, true],
  [{ detail: { status: [{ 'anything-but': ['RUNNING', 'ABORTED'] }] } }, false],
  [{ detail: { error: [{ 'anything-but': 'Known' }] } }, false],
  [{ $or: [{ source: ['other'] }, { resources: ['a'] }] }, true],
])('matches %j: %s', (pattern, expected) => {
  expect(matchesPattern(pattern, { resources: ['a', 'b'], detail: { status: 'ABORTED' } })).toBe(expected);
});
