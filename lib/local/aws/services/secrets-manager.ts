import { randomBytes, randomUUID } from 'node:crypto';
import * as z from 'zod';
import type { Account, Caller } from '../account/account.ts';
import { arn } from '../account/names.ts';
import { AwsError } from '../errors.ts';
import { type Operations, parseInput } from '../protocols.ts';
import { notPlayed } from '../stack/intrinsics.ts';
import { pick } from '../stack/stack.ts';

const secretSchema = z.object({
  SecretString: z.string().optional(),
  GenerateSecretString: z.object({ PasswordLength: z.number().default(32), GenerateStringKey: notPlayed }).optional(),
});
const idSchema = z.object({ SecretId: z.string() });
const putSchema = idSchema.extend({ SecretString: z.string().min(1).max(65_536) });

function initialValue({ SecretString, GenerateSecretString: recipe }: z.infer<typeof secretSchema>) {
  return recipe ? randomBytes(recipe.PasswordLength).toString('hex').slice(0, recipe.PasswordLength) : SecretString;
}

export type Secrets = ReturnType<typeof createSecrets>;

export function createSecrets(account: Account) {
  const secrets = account.stack
    .resources('AWS::SecretsManager::Secret', secretSchema)
    .map((secret) => ({ ...secret, value: initialValue(secret.properties), version: randomUUID() }));
  type Secret = (typeof secrets)[number];

  function act<Result extends object>(operation: string, id: string, caller: Caller, effect: (of: Secret) => Result) {
    // An ARN that ends in a hyphen and six characters is taken to be complete.
    const partial = !/-[^-/]{6}$/.test(id);
    const secret = secrets.find((item) => [item.arn, item.name, partial && item.arn.slice(0, -7)].includes(id));
    const resource = secret?.arn ?? (id.startsWith('arn:') ? id : arn('secretsmanager', `secret:${id}`));
    return account.perform(caller, { service: 'secretsmanager', operation, resource }, () => {
      if (!secret) throw new AwsError('ResourceNotFoundException', "Secrets Manager can't find the specified secret.");
      return { ARN: secret.arn, Name: secret.name, ...effect(secret) };
    });
  }

  function store(secret: Secret, value: string) {
    secret.value = value;
    secret.version = randomUUID();
    return { VersionId: secret.version, VersionStages: ['AWSCURRENT'] };
  }

  const get = (id: string, caller: Caller) =>
    act('GetSecretValue', id, caller, ({ value, version }) => {
      if (value !== undefined) return { SecretString: value, VersionId: version, VersionStages: ['AWSCURRENT'] };
      throw new AwsError(
        'ResourceNotFoundException',
        "Secrets Manager can't find the specified secret value for staging label: AWSCURRENT",
      );
    });

  const idOf = (input: unknown) => parseInput(idSchema, input, 'ValidationException').SecretId;
  const operations: Operations = {
    GetSecretValue: (input, caller) => get(idOf(input), caller),
    PutSecretValue(input, caller) {
      const { SecretId, SecretString } = parseInput(putSchema, input, 'ValidationException');
      return act('PutSecretValue', SecretId, caller, (secret) => store(secret, SecretString));
    },
  };

  return { operations, get, put: (name: string, value: string) => store(pick(secrets, 'secret', name), value) };
}
