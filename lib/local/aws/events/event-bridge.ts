import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import type { Account } from '../account/account.ts';
import { ACCOUNT, REGION } from '../account/names.ts';
import { asError } from '../errors.ts';
import type { Lambdas } from '../lambda/lambdas.ts';
import { pick } from '../stack/stack.ts';
import type { StatusChange, StepFunctions } from '../step-functions/step-functions.ts';
import { matchesPattern } from './event-pattern.ts';

/** Lambda tries a failed asynchronous invocation twice more, after this many seconds. */
const RETRY_DELAYS = [60, 120];

const unsupported = z.never({ error: 'only a constant Input is supported' }).optional();
const targetSchema = z.object({
  Arn: z.string(),
  RoleArn: z.string().optional(),
  Input: z.string().optional(),
  InputPath: unsupported,
  InputTransformer: unsupported,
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
        const input = inputFor(target, event);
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

const inputFor = ({ Input }: Target, event: Envelope): string =>
  Input?.replaceAll('<aws.scheduler.scheduled-time>', event.time) ?? JSON.stringify(event);
