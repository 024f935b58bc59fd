import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import { asError } from '../../errors.ts';
import type { Account } from '../account/account.ts';
import { ACCOUNT, REGION } from '../account/names.ts';
import { AssemblyError } from '../errors.ts';
import type { Lambdas } from '../lambda/lambdas.ts';
import { notPlayed } from '../stack/intrinsics.ts';
import { pick } from '../stack/stack.ts';
import type { StatusChange, StepFunctions } from '../step-functions/step-functions.ts';

/** Lambda tries a failed asynchronous invocation twice more, after this many seconds. */
const RETRY_DELAYS = [60, 120];

const targetSchema = z.object({
  Arn: z.string(),
  RoleArn: z.string().optional(),
  Input: z
    .string()
    .refine((text) => !text.includes('<aws.'), 'only a constant is supported')
    .optional(),
  InputPath: notPlayed,
  InputTransformer: notPlayed,
});
const ruleSchema = z.object({
  State: z.string().default('ENABLED'),
  EventPattern: z.unknown().optional(),
  ScheduleExpression: z.string().optional(),
  Targets: z.array(targetSchema).default([]),
});
const scheduleSchema = z.object({ Target: targetSchema }).transform(({ Target }) => ({ Targets: [Target] }));
type Target = z.infer<typeof targetSchema>;

export function createEventBridge(account: Account, lambdas: Lambdas, startExecution: StepFunctions['start']) {
  const rules = account.stack.resources('AWS::Events::Rule', ruleSchema);
  const schedules = [
    ...account.stack.resources('AWS::Scheduler::Schedule', scheduleSchema),
    ...rules.filter(({ properties }) => properties.ScheduleExpression),
  ];

  async function deliver(source: string, target: Target, event: Envelope): Promise<void> {
    const caller = account.caller(target.RoleArn ? account.roleId(target.RoleArn) : 'events.amazonaws.com');
    for (const delay of [0, ...RETRY_DELAYS]) {
      try {
        if (delay > 0) await account.wait(delay, caller.signal);
        const input = target.Input ?? JSON.stringify(event);
        if (target.Arn.startsWith('arn:aws:states:'))
          await startExecution({ stateMachineArn: target.Arn, input }, caller);
        else await lambdas.invoke(target.Arn, JSON.parse(input), caller);
        return;
      } catch (error) {
        if (caller.signal.aborted) return;
        account.log(source, `Delivery to ${target.Arn} failed: ${asError(error).message}`);
        if (asError(error).name === 'AccessDeniedException') return;
      }
    }
  }

  const deliverAll = (source: string, targets: Target[], event: Envelope) =>
    account.track(Promise.all(targets.map((target) => deliver(source, target, event))));

  function announce(event: Envelope): void {
    for (const { id, properties } of rules) {
      const { State, EventPattern, Targets } = properties;
      if (State !== 'DISABLED' && EventPattern && matchesPattern(EventPattern, event)) deliverAll(id, Targets, event);
    }
  }

  return {
    publish: (change: StatusChange) =>
      announce(envelope('aws.states', 'Step Functions Execution Status Change', change.executionArn, change)),
    objectCreated: (name: string, key: string) =>
      announce(envelope('aws.s3', 'Object Created', `arn:aws:s3:::${name}`, { bucket: { name }, object: { key } })),
    async fire(name?: string): Promise<void> {
      const { id, arn, properties } = pick<(typeof schedules)[number]>(schedules, 'schedule', name);
      const source = 'ScheduleExpression' in properties ? 'aws.events' : 'aws.scheduler';
      await deliverAll(id, properties.Targets, envelope(source, 'Scheduled Event', arn, {}));
    },
  };
}

type Envelope = ReturnType<typeof envelope>;

function envelope(source: string, type: string, resource: string, detail: object) {
  const time = new Date().toISOString().replace(/\.\d+/, '');
  const origin = { source, account: ACCOUNT, region: REGION, resources: [resource] };
  return { version: '0', id: randomUUID(), 'detail-type': type, time, ...origin, detail };
}

/** A pattern may list values and suffixes. */
function matchesPattern(pattern: unknown, value: unknown): boolean {
  if (Array.isArray(pattern)) return pattern.some((rule) => [value].flat().some((item) => matchesRule(rule, item)));
  return Object.entries(Object(pattern)).every(([key, inner]) =>
    matchesPattern(inner, Reflect.get(Object(value), key)),
  );
}

function matchesRule(rule: unknown, value: unknown): boolean {
  if (typeof rule !== 'object' || rule === null) return rule === value;
  if ('suffix' in rule) return typeof value === 'string' && value.endsWith(String(rule.suffix));
  throw new AssemblyError(`The AWS stand-in cannot match the event pattern ${JSON.stringify(rule)}.`);
}
