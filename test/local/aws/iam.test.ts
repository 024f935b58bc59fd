import { expect, it } from 'vitest';
import { allows } from '../../../lib/local/aws/account/iam.ts';

const statement = (fields) => ({ Effect: 'Allow', Action: ['s3:Get*'], Resource: ['a/*'], Condition: {}, ...fields });
const ask = (statements, context = {}) =>
  allows({ id: 'Role', arn: '', statements }, { action: 's3:GetObject', resource: 'a/b', context });

it('takes a star in a resource for a wildcard, and a dot literally', () => {
  expect(ask([statement({})])).toBe(true);
  expect(ask([statement({ Resource: ['a.b'] })])).toBe(false);
});

it.each([
  ['StringEquals', ['x1'], false],
  ['StringLike', ['x1'], true],
  ['StringLike', [], false],
  ['ArnEquals', ['x1'], true],
  ['ForAllValues:StringLike', ['x1', 'y'], false],
  ['ForAllValues:StringLike', [], true],
])('judges %s x* on %j as %s', (operator, values, expected) => {
  expect(ask([statement({ Condition: { [operator]: { Key: ['x*'] } } })], { key: values })).toBe(expected);
});

it('refuses to guess at an operator that it does not know', () => {
  expect(() => ask([statement({ Condition: { IpAddress: { key: [] } } })])).toThrow('IpAddress');
});
