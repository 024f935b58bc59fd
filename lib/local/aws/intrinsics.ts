import * as z from 'zod';
import { AssemblyError } from './errors.ts';
import { ACCOUNT, type Identity, identify, REGION } from './names.ts';

export const jsonObject = z.record(z.string(), z.unknown());

export const templateSchema = z.object({
  Parameters: z.record(z.string(), z.object({ Type: z.string(), Default: z.unknown().optional() })).default({}),
  Mappings: z.record(z.string(), z.record(z.string(), jsonObject)).default({}),
  Conditions: jsonObject.default({}),
  Resources: z.record(
    z.string(),
    z.object({ Type: z.string(), Condition: z.string().optional(), Properties: jsonObject.default({}) }),
  ),
  Outputs: z.record(z.string(), z.object({ Value: z.unknown(), Condition: z.string().optional() })).default({}),
});

interface Deployment {
  stackName: string;
  apiUrl: string;
  parameters: Record<string, string>;
  substitutions: Record<string, string>;
}

const list = (value: unknown) => z.array(z.unknown()).parse(value);

/** Evaluates a template's intrinsic functions as CloudFormation would, to local names and ARNs. */
export function createResolver(template: z.infer<typeof templateSchema>, deployment: Deployment) {
  const pseudo: Record<string, unknown> = {
    'AWS::AccountId': ACCOUNT,
    'AWS::Region': REGION,
    'AWS::Partition': 'aws',
    'AWS::URLSuffix': 'amazonaws.com',
    'AWS::StackName': deployment.stackName,
    'AWS::StackId': `arn:aws:cloudformation:${REGION}:${ACCOUNT}:stack/${deployment.stackName}/local`,
    'AWS::NoValue': undefined,
  };

  function identity(id: string): Identity {
    const resource = template.Resources[id];
    if (!resource) throw new AssemblyError(`The template refers to ${id}, which it does not define.`);
    return identify(id, resource.Type, (name) => resolve(resource.Properties[name]), deployment.apiUrl);
  }

  function ref(name: string): unknown {
    if (name in pseudo) return pseudo[name];
    const parameter = template.Parameters[name];
    if (!parameter) return identity(name).ref;
    const value = deployment.parameters[name] ?? parameter.Default;
    if (value === undefined) throw new AssemblyError(`The parameter ${name} has no value. Pass it in "parameters".`);
    return parameter.Type.includes('List') ? String(value).split(',') : String(value);
  }

  function attribute([id, ...path]: unknown[]): string {
    const { attributes, name } = identity(String(id));
    return attributes[path.join('.')] ?? `${name}-${path.join('-')}`;
  }

  function sub(text: unknown, variables: unknown = {}): string {
    const given = jsonObject.parse(variables);
    return String(text).replace(/\$\{([^}]+)\}/g, (_, name: string) => {
      if (name.startsWith('!')) return `\${${name.slice(1)}}`;
      return String(given[name] ?? (name.includes('.') ? attribute(name.split('.')) : ref(name)));
    });
  }

  const holds = (condition: string | undefined) =>
    condition === undefined || resolve(template.Conditions[condition]) === true;

  const functions: Record<string, (args: unknown[]) => unknown> = {
    Ref: ([name]) => ref(String(name)),
    'Fn::GetAtt': (args) => attribute(args.join('.').split('.')),
    'Fn::Join': ([separator, parts]) => list(parts).join(String(separator)),
    'Fn::Sub': ([text, variables]) => sub(text, variables),
    'Fn::Select': ([index, items]) => list(items)[Number(index)],
    'Fn::Split': ([separator, text]) => String(text).split(String(separator)),
    'Fn::GetAZs': () => ['a', 'b', 'c'].map((zone) => REGION + zone),
    'Fn::FindInMap': ([map, first, second]) => template.Mappings[String(map)]?.[String(first)]?.[String(second)],
    'Fn::Equals': ([left, right]) => String(left) === String(right),
    'Fn::Not': ([value]) => !value,
    'Fn::And': (values) => values.every(Boolean),
    'Fn::Or': (values) => values.some(Boolean),
  };

  function resolve(value: unknown): unknown {
    if (typeof value === 'string') {
      return Object.entries(deployment.substitutions).reduce((text, [from, to]) => text.split(from).join(to), value);
    }
    if (Array.isArray(value)) return value.map(resolve).filter((item) => item !== undefined);
    if (typeof value !== 'object' || value === null) return value;
    const entries = Object.entries(value);
    const [name, args] = entries.length === 1 && entries[0] ? entries[0] : [''];
    if (name === 'Condition' && typeof args === 'string') return holds(args);
    if (name === 'Fn::If') return resolve(list(args)[holds(String(list(args)[0])) ? 1 : 2]);
    if (name === 'Ref' || name.startsWith('Fn::')) {
      const evaluate = functions[name];
      if (!evaluate) throw new AssemblyError(`The template uses ${name}, which the AWS stand-in cannot evaluate.`);
      const result = evaluate([resolve(args)].flat());
      // The CDK spells an API's URL out from its id instead of asking for the attribute.
      return typeof result === 'string'
        ? result.replace(/https:\/\/\w+\.execute-api\.[\w-]+\.amazonaws\.com/g, deployment.apiUrl)
        : result;
    }
    return Object.fromEntries(
      entries.map(([key, item]) => [key, resolve(item)]).filter(([, item]) => item !== undefined),
    );
  }

  return { resolve, identity, holds };
}
