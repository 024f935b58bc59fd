import { Secret } from 'aws-cdk-lib/aws-ecs';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import { DeploymentError } from '../../pipeline/settings.ts';

/**
 * A secret for a container's variable. One that was imported by name has an ARN without its random suffix, and Secrets
 * Manager takes the end of some names for that suffix, so that no task could start.
 */
export function taskSecret(secret: ISecret, prop: string): Secret {
  if (secret.secretFullArn || !/-[^-/]{6}$/.test(secret.secretArn)) return Secret.fromSecretsManager(secret);
  throw new DeploymentError(
    `The name of the secret in the prop "${prop}" ends in a hyphen and six characters, so AWS cannot find it by name. Import it with Secret.fromSecretCompleteArn.`,
  );
}
