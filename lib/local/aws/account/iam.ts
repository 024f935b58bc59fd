import * as z from 'zod';
import { AssemblyError } from '../errors.ts';
import { notPlayed } from '../stack/intrinsics.ts';
import type { Stack } from '../stack/stack.ts';

/** One permission that a call needs, with the values of the condition keys that the call carries. */
export interface Need {
  action: string;
  resource: string;
  context?: Record<string, string[]>;
}

const scalar = z.union([z.string(), z.number(), z.boolean()]).transform(String);
const strings = z.union([scalar.transform((value) => [value]), z.array(scalar)]);
const statementSchema = z.object({
  Effect: z.literal('Allow'),
  Action: strings,
  Resource: strings,
  Condition: z.record(z.string(), z.record(z.string(), strings)).default({}),
});
type Statement = z.infer<typeof statementSchema>;

const policySchema = z.object({
  PolicyDocument: z.object({ Statement: z.array(statementSchema) }),
  Roles: z.array(z.string()).default([]),
});

export interface Role {
  id: string;
  arn: string;
  statements: Statement[];
}

/** Only attached policies count. Managed ones grant nothing here. */
export function readRoles(stack: Stack): Role[] {
  const policies = stack.resources('AWS::IAM::Policy', policySchema).map(({ properties }) => properties);
  return stack.resources('AWS::IAM::Role', z.object({ Policies: notPlayed })).map(({ id, arn, name }) => {
    const own = policies.filter(({ Roles }) => Roles.includes(name));
    return { id, arn, statements: own.flatMap(({ PolicyDocument }) => PolicyDocument.Statement) };
  });
}

export const allows = (role: Role, need: Need): boolean =>
  role.statements.some((statement) => applies(statement, need));

function matchesWildcard(pattern: string, value: string): boolean {
  if (!/[*?]/.test(pattern)) return pattern === value;
  const source = pattern
    .replace(/[.+^${}()|[\]\\]/g, '\\$&')
    .replaceAll('?', '.')
    .replaceAll('*', '.*');
  return new RegExp(`^${source}$`, 's').test(value);
}

function applies(statement: Statement, need: Need): boolean {
  const action = (pattern: string) => matchesWildcard(pattern.toLowerCase(), need.action.toLowerCase());
  const resource = (pattern: string) => matchesWildcard(pattern, need.resource);
  const valuesOf = (key: string) =>
    Object.entries(need.context ?? {}).find(([name]) => name.toLowerCase() === key.toLowerCase())?.[1] ?? [];
  return (
    statement.Action.some(action) &&
    statement.Resource.some(resource) &&
    Object.entries(statement.Condition).every(([operator, keys]) =>
      Object.entries(keys).every(([key, wanted]) => satisfies(operator, wanted, valuesOf(key))),
    )
  );
}

function satisfies(operator: string, wanted: string[], values: string[]): boolean {
  if (!/^(ForAllValues:)?(String|Arn)(Equals|Like)$/.test(operator)) {
    throw new AssemblyError(`The AWS stand-in cannot evaluate the IAM condition operator ${operator}.`);
  }
  const exact = operator.endsWith('StringEquals');
  const passes = (value: string) =>
    wanted.some((pattern) => (exact ? pattern === value : matchesWildcard(pattern, value)));
  return operator.startsWith('ForAllValues:') ? values.every(passes) : values.some(passes);
}
