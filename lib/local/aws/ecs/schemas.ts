import * as z from 'zod';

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
      EntryPoint: strings.default([]),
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
  cpu: z.number().optional(),
  memory: z.number().optional(),
  memoryReservation: z.number().optional(),
});

const overrides = z
  .strictObject({
    containerOverrides: z.array(containerOverride),
    cpu: z.string().regex(/^\d+$/),
    memory: z.string(),
    taskRoleArn: z.string(),
    executionRoleArn: z.string(),
    ephemeralStorage: z.strictObject({ sizeInGiB: z.number() }),
  })
  .partial()
  .refine((value) => JSON.stringify(value).length <= 8192, 'Container Overrides length must be at most 8192');

/** Strict, because nothing else catches a misspelt parameter before a deployment. */
export const runTaskSchema = z.strictObject({
  cluster: z.string().default('default'),
  taskDefinition: z.string(),
  count: z.literal(1).optional(),
  launchType: z.literal('FARGATE').optional(),
  capacityProviderStrategy: z
    .array(z.strictObject({ capacityProvider: z.string(), weight: z.number().optional(), base: z.number().optional() }))
    .optional(),
  platformVersion: z.string().optional(),
  networkConfiguration: z.strictObject({
    awsvpcConfiguration: z.strictObject({
      subnets: strings.min(1).max(16),
      securityGroups: strings.max(5).optional(),
      assignPublicIp: z.enum(['ENABLED', 'DISABLED']).optional(),
    }),
  }),
  overrides: overrides.default({}),
  startedBy: z
    .string()
    .regex(/^[\w/-]{1,128}$/)
    .optional(),
  clientToken: z.string().max(64).optional(),
  group: z.string().optional(),
  referenceId: z.string().optional(),
  propagateTags: z.enum(['TASK_DEFINITION', 'NONE']).optional(),
  enableECSManagedTags: z.boolean().optional(),
  enableExecuteCommand: z.boolean().optional(),
  tags: z.array(z.strictObject({ key: z.string(), value: z.string() })).optional(),
});
export type RunTask = z.infer<typeof runTaskSchema>;

const inCluster = z.object({ cluster: z.string().default('default') });
export const describeTasksSchema = inCluster.extend({ tasks: strings.min(1).max(100) });
export const stopTaskSchema = inCluster.extend({ task: z.string(), reason: z.string().optional() });
export const listTasksSchema = inCluster.extend({
  startedBy: z.string().optional(),
  family: z.string().optional(),
  desiredStatus: z.enum(['RUNNING', 'PENDING', 'STOPPED']).default('RUNNING'),
});
