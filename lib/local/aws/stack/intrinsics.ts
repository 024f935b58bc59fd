import * as z from 'zod';
import { ACCOUNT, type Identity, identify, REGION } from '../account/names.ts';
import { AssemblyError } from '../errors.ts';

export const jsonObject = z.record(z.string(), z.unknown());

/** For a property that would change what AWS does, and that the stand-in does not play. */
export const notPlayed = z.never({ error: 'the AWS stand-in does not support this' }).optional();

export const templateSchema = z.object({
  Conditions: notPlayed,
  Resources: z.record(z.string(), z.object({ Type: z.string(), Properties: jsonObject.default({}) })),
  Outputs: z.record(z.string(), z.object({ Value: z.unknown() })).default({}),
});

interface Deployment {
  apiUrl: string;
  substitutions: Record<string, string>;
}

const PSEUDO_PARAMETERS: Record<string, string> = {
  'AWS::AccountId': ACCOUNT,
  'AWS::Region': REGION,
  'AWS::Partition': 'aws',
  'AWS::URLSuffix': 'amazonaws.com',
};

const list = (value: unknown) => z.array(z.unknown()).parse(value);

/** Evaluates a template's intrinsic functions as CloudFormation would, to local names and ARNs. */
export function createResolver(template: z.infer<typeof templateSchema>, deployment: Deployment) {
  function identity(id: string): Identity {
    const resource = template.Resources[id];
    if (!resource) throw new AssemblyError(`The template refers to ${id}, which it does not define.`);
    return identify(id, resource.Type, (name) => resolve(resource.Properties[name]), deployment.apiUrl);
  }

  const ref = (name: string) => PSEUDO_PARAMETERS[name] ?? identity(name).ref;

  function attribute([id, ...path]: unknown[]): string {
    const { attributes, name } = identity(String(id));
    return attributes[path.join('.')] ?? `${name}-${path.join('-')}`;
  }

  const sub = (text: unknown) =>
    String(text).replace(/\$\{([^}]+)\}/g, (_, name: string) =>
      name.includes('.') ? attribute(name.split('.')) : ref(name),
    );

  const functions: Record<string, (args: unknown[]) => unknown> = {
    Ref: ([name]) => ref(String(name)),
    'Fn::GetAtt': (args) => attribute(args.join('.').split('.')),
    'Fn::Join': ([separator, parts]) => list(parts).join(String(separator)),
    'Fn::Sub': ([text]) => sub(text),
    'Fn::Select': ([index, items]) => list(items)[Number(index)],
    'Fn::Split': ([separator, text]) => String(text).split(String(separator)),
    'Fn::GetAZs': () => ['a', 'b', 'c'].map((zone) => REGION + zone),
  };

  function resolve(value: unknown): unknown {
    if (typeof value === 'string') {
      return Object.entries(deployment.substitutions).reduce((text, [from, to]) => text.split(from).join(to), value);
    }
    if (Array.isArray(value)) return value.map(resolve).filter((item) => item !== undefined);
    if (typeof value !== 'object' || value === null) return value;
    const entries = Object.entries(value);
    const [name, args] = entries.length === 1 && entries[0] ? entries[0] : [''];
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

  return { resolve, identity };
}
