import * as z from 'zod';
import { AssemblyError } from '../errors.ts';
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
  Effect: z.enum(['Allow', 'Deny']),
  Action: strings.optional(),
  NotAction: strings.default([]),
  Resource: strings.optional(),
  NotResource: strings.default([]),
  Condition: z.record(z.string(), z.record(z.string(), strings)).default({}),
});
type Statement = z.infer<typeof statementSchema>;

const policy = z.object({ PolicyDocument: z.object({ Statement: z.array(statementSchema) }) });
const attachedPolicy = policy.extend({ Roles: z.array(z.string()).default([]) });
const roleSchema = z.object({ Policies: z.array(policy).default([]), ManagedPolicyArns: strings.default([]) });

export interface Role {
  id: string;
  arn: string;
  statements: Statement[];
}

/** Policies that AWS manages are not in the template, so they grant nothing here. */
export function readRoles(stack: Stack): Role[] {
  const attached = ['AWS::IAM::Policy', 'AWS::IAM::ManagedPolicy'].flatMap((type) =>
    stack.resources(type, attachedPolicy),
  );
  return stack.resources('AWS::IAM::Role', roleSchema).map(({ id, arn, name, properties }) => {
    const own = attached
      .filter((item) => item.properties.Roles.includes(name) || properties.ManagedPolicyArns.includes(item.ref))
      .map((item) => item.properties);
    return { id, arn, statements: [...properties.Policies, ...own].flatMap((item) => item.PolicyDocument.Statement) };
  });
}

export function allows(role: Role, need: Need): boolean {
  const effects = role.statements.filter((statement) => applies(statement, need)).map(({ Effect }) => Effect);
  return effects.includes('Allow') && !effects.includes('Deny');
}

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
    (statement.Action?.some(action) ?? !statement.NotAction.some(action)) &&
    (statement.Resource?.some(resource) ?? !statement.NotResource.some(resource)) &&
    Object.entries(statement.Condition).every(([operator, keys]) =>
      Object.entries(keys).every(([key, wanted]) => satisfies(operator, wanted, valuesOf(key))),
    )
  );
}

function satisfies(operator: string, wanted: string[], values: string[]): boolean {
  if (operator === 'Null') return wanted.includes(String(values.length === 0));
  const parts = /^(ForAllValues:|ForAnyValue:)?(?:(String|Arn)(Not)?(Equals|Like)|Bool)(IfExists)?$/.exec(operator);
  if (!parts) throw new AssemblyError(`The AWS stand-in cannot evaluate the IAM condition operator ${operator}.`);
  const [, quantifier, type, negated, comparison, ifExists] = parts;
  const wild = type === 'Arn' || comparison === 'Like';
  const passes = (value: string) =>
    wanted.some((pattern) => (wild ? matchesWildcard(pattern, value) : pattern === value)) !== Boolean(negated);
  if (quantifier === 'ForAllValues:') return values.every(passes);
  if (values.length === 0) return Boolean(ifExists || (negated && !quantifier));
  return values.some(passes);
}
