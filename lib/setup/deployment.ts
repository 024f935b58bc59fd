import type { AppKey } from '../github/client/app.ts';
import type { Probe } from '../model/probe.ts';
import type { ReviewerTask } from './reviewer-task.ts';

export type SecretName = 'WebhookSecret' | 'AppSecret' | 'ModelSecret' | 'TrackersSecret';

/** The vCPUs of Fargate tasks, and the functions that may run at once. */
export type Quota = 'Fargate' | 'Lambda';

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
  /** Like `probeFromTask`, it is missing from an older stack. */
  task?: ReviewerTask;
  readSecret(name: SecretName): Promise<string>;
  writeSecret(name: SecretName, value: string): Promise<void>;
  /** Nothing if no App is stored, or the secret does not describe one. */
  readAppKey(): Promise<AppKey | undefined>;
  readQuota(quota: Quota): Promise<number>;
  /** Asks the models a small question, with the stored key or this machine's credentials. */
  probeFromHere(): Promise<Probe[]>;
  /** The same from a task, with the role and the network that reviews have. */
  probeFromTask?(): Promise<Probe[]>;
}

/** Set-up cannot go on, for a reason that its user can mend. */
export class SetupError extends Error {
  override name = 'SetupError';
}

/** A task was started and did not do its work, as a review's would not. */
export class TaskError extends Error {
  override name = 'TaskError';
}
