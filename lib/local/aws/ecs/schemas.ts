import * as z from 'zod';
import { notPlayed } from '../stack/intrinsics.ts';

const strings = z.array(z.string());

export const taskDefinitionSchema = z.object({
  Cpu: z.coerce.number(),
  Memory: z.coerce.string(),
  TaskRoleArn: z.string().optional(),
  ExecutionRoleArn: z.string().optional(),
  ContainerDefinitions: z.array(
    z.object({
      Name: z.string(),
      Image: z.string(),
      Essential: z.boolean().default(true),
      EntryPoint: notPlayed,
      Command: strings.default([]),
      Environment: z.array(z.object({ Name: z.string(), Value: z.coerce.string() })).default([]),
      Secrets: z.array(z.object({ Name: z.string(), ValueFrom: z.string() })).default([]),
      StopTimeout: z.number().default(30),
    }),
  ),
});
export type TaskDefinition = z.infer<typeof taskDefinitionSchema>;
export type Container = TaskDefinition['ContainerDefinitions'][number];

const containerOverride = z.strictObject({
  name: z.string(),
  command: strings.optional(),
  environment: z.array(z.strictObject({ name: z.string(), value: z.string() })).optional(),
});

const overrides = z
  .strictObject({ containerOverrides: z.array(containerOverride).optional() })
  .refine((value) => JSON.stringify(value).length <= 8192, 'Container Overrides length must be at most 8192');

/** Strict, because nothing else catches a misspelt parameter before a deployment. */
export const runTaskSchema = z.strictObject({
  cluster: z.string().default('default'),
  taskDefinition: z.string(),
  launchType: z.literal('FARGATE').optional(),
  networkConfiguration: z.strictObject({
    awsvpcConfiguration: z.strictObject({
      subnets: strings.min(1).max(16),
      securityGroups: strings.max(5).optional(),
      assignPublicIp: z.enum(['ENABLED', 'DISABLED']).optional(),
    }),
  }),
  overrides: overrides.default({}),
  clientToken: z.string().max(64).optional(),
});
export type RunTask = z.infer<typeof runTaskSchema>;

const inCluster = z.object({ cluster: z.string().default('default') });
export const describeTasksSchema = inCluster.extend({ tasks: strings.min(1).max(100) });
export const stopTaskSchema = inCluster.extend({ task: z.string(), reason: z.string().optional() });
