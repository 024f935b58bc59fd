import * as z from 'zod';
import { BudgetRules } from '../budget/rules.ts';
import { VERTEX_REGION } from '../model/addresses.ts';
import { Prices } from '../model/prices.ts';

/** A task's GitHub token lasts an hour, and the task needs some of that to start. */
const MAX_TIMEOUT_SECONDS = 3000;
/** For a task to be placed, to pull its image and to save its report. */
export const TASK_OVERHEAD_SECONDS = 300;
const STEPS_SECONDS = 3600;
/** For the waitlist and for GitHub's rate limits. */
const PATIENCE_SECONDS = 86_400;
/** With more, the history of an execution could pass its limit. */
const MAX_WAIT_SECONDS = 43_200;

const Url = z.url({ protocol: /^https?$/ }).transform((url) => url.replace(/\/+$/, ''));
const Registry = Url.refine((url) => !/^[^/]*\/\/[^/]*@/.test(url), 'must hold no login, since props are not secret');
const count = (value: number, least = 1) => z.int().min(least).default(value);

function isTimeZone(timeZone: string): boolean {
  try {
    return timeZone === 'UTC' || Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

const Federation = z.object({
  provider: z
    .string()
    .transform((name) => name.replace(/^(https:)?\/\/iam\.googleapis\.com\//, ''))
    .refine(
      (name) => /^projects\/\d+\/locations\/global\/workloadIdentityPools\/[\w-]+\/providers\/[\w-]+$/.test(name),
      'must be like "projects/NUMBER/locations/global/workloadIdentityPools/POOL/providers/PROVIDER"',
    ),
  serviceAccount: z.email().optional(),
  stsUrl: Url.optional(),
  iamCredentialsUrl: Url.optional(),
});

/** What a deployment has decided. The construct's props document each one. It holds no secret. */
export const Settings = z.object({
  githubApiUrl: Url.default('https://api.github.com'),
  allowedOwners: z.array(z.string().min(1)).min(1).optional(),
  command: z
    .string()
    .regex(/^\S{2,40}$/, 'must be one word, such as "/review"')
    .default('/review'),
  model: z
    .discriminatedUnion('provider', [
      z.object({ provider: z.literal('anthropic'), baseUrl: Url.default('https://api.anthropic.com') }),
      z.object({
        provider: z.literal('gateway'),
        baseUrl: Url,
        proxyUrl: Url.optional(),
        sendKey: z.boolean().default(false),
      }),
      z.object({
        provider: z.literal('bedrock'),
        region: z.string().optional(),
        baseUrl: Url.optional(),
        modelPrefix: z.string().endsWith('anthropic.').optional(),
      }),
      z.object({
        provider: z.literal('vertex'),
        projectId: z.string().min(1),
        region: z.string().regex(VERTEX_REGION, 'must be a region such as "global" or "us-east5"').default('global'),
        baseUrl: Url.optional(),
        federation: Federation,
      }),
      z.object({ provider: z.literal('none') }),
    ])
    .prefault({ provider: 'anthropic' }),
  fallbackModel: z.string().optional(),
  prices: Prices.optional(),
  budgets: BudgetRules,
  limits: z
    .object({
      maxCostUsd: z.number().positive().default(5),
      timeoutSeconds: z.int().min(1).max(MAX_TIMEOUT_SECONDS).default(900),
      maxTurns: count(12),
    })
    .prefault({}),
  shards: z.object({ files: count(60), lines: count(6000), most: z.int().min(1).max(40).default(4) }).prefault({}),
  sandbox: z.boolean().default(true),
  registries: z.object({ npm: Registry, pypi: Registry, go: Registry }).partial().default({}),
  transcriptDays: count(14, 0),
  settleSeconds: count(10, 0),
  vcpus: count(6),
  maxWaitSeconds: z.int().min(0).max(MAX_WAIT_SECONDS).default(3600),
  trackers: z.object({ jiraUrl: Url, linearUrl: Url, shortcutUrl: Url }).partial().default({}),
  debt: z
    .object({
      time: z.iso.time({ precision: -1, error: 'must be a time such as "02:00"' }).default('02:00'),
      timeZone: z.string().refine(isTimeZone, 'must be a zone such as "Europe/Paris"').default('UTC'),
      hours: z.number().min(0).max(22).default(18),
      tasks: z.int().min(1).max(40).default(2),
      maxCostUsd: z.number().positive().default(2),
      registries: z.object({ npm: Url, pypi: Url, cargo: Url, go: Url }).partial().default({}),
    })
    .prefault({}),
  label: z.string().max(200).optional(),
});
export type Settings = z.infer<typeof Settings>;

export const needsModelKey = ({ model }: Settings): boolean =>
  model.provider === 'anthropic' || (model.provider === 'gateway' && model.sendKey);

/** A backstop, from a run's turn to the end of its last task. Every part of that has its own, tighter bound. */
export const longestWorkSeconds = ({ limits, maxWaitSeconds }: Settings): number =>
  maxWaitSeconds + 2 * (limits.timeoutSeconds + TASK_OVERHEAD_SECONDS) + STEPS_SECONDS;

export const longestRunSeconds = (settings: Settings): number =>
  settings.settleSeconds + PATIENCE_SECONDS + longestWorkSeconds(settings);

export class DeploymentError extends Error {
  override name = 'DeploymentError';
}

/** A variable that the construct sets for this function or task. */
export function variable(name: `ASSAY_${string}`): string {
  const value = process.env[name];
  if (value) return value;
  throw new DeploymentError(`${name} is not set. Deploy Assay with its construct, which sets it.`);
}

export const deployedSettings = (): Settings => Settings.parse(JSON.parse(variable('ASSAY_SETTINGS')));
