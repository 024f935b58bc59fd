import type { AppKey } from '../github/app.ts';

export type SecretName = 'WebhookSecret' | 'AppSecret' | 'ModelSecret' | 'TrackersSecret';

/** A deployed stack, as the person who runs it sees it. */
export interface Deployment {
  /** The stack's name and region. */
  name: string;
  webhookUrl: string;
  githubApiUrl: string;
  allowedOwners?: string[];
  /** `url` is there for Anthropic's own API. Any other provider knows a task by its role or its network. */
  model: { provider: string; needsKey: boolean; url?: string };
  /** How much of the Fargate quota reviews may fill. */
  vcpus: number;
  readSecret(name: SecretName): Promise<string>;
  writeSecret(name: SecretName, value: string): Promise<void>;
  /** Nothing if no App is stored, or the secret does not describe one. */
  readAppKey(): Promise<AppKey | undefined>;
  /** The account's limit on the vCPUs of Fargate tasks. */
  readFargateQuota(): Promise<number>;
}

/** Set-up cannot go on, for a reason that its user can mend. */
export class SetupError extends Error {
  override name = 'SetupError';
}
