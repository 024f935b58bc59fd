import { randomUUID } from 'node:crypto';
import * as z from 'zod';
import { asError } from '../../errors.ts';
import type { Account, Caller } from '../account/account.ts';
import { arn } from '../account/names.ts';
import { AwsError, StateError } from '../errors.ts';
import { epochSeconds, type Operations, parseInput } from '../protocols.ts';
import { notPlayed } from '../stack/intrinsics.ts';
import type { Execution } from '../types.ts';
import { fitsInState } from './data-flow.ts';
import { parseDefinition } from './definition.ts';
import type { Integrations } from './integrations.ts';
import { interpret } from './interpreter.ts';

const machineSchema = z.object({
  DefinitionString: z.string(),
  DefinitionSubstitutions: notPlayed,
  StateMachineType: z.literal('STANDARD').optional(),
  RoleArn: z.string(),
});
const startSchema = z.object({
  stateMachineArn: z.string(),
  name: z.string().min(1).max(80).default(randomUUID),
  input: z.string().refine(fitsInState, 'The input must have at most 262144 bytes').default('{}'),
});
const executionSchema = z.object({
  executionArn: z.string(),
  error: z.string().max(256).optional(),
  cause: z.string().max(32_768).optional(),
});

type Ending = Pick<Execution, 'status' | 'output' | 'error' | 'cause'>;

interface Run {
  execution: Execution;
  stateMachineArn: string;
  input: string;
  controller: AbortController;
}

/** An execution as DescribeExecution and EventBridge both give it, but for the unit of its dates. */
function describe({ execution, stateMachineArn, input }: Run, time: (date: Date | undefined) => unknown) {
  const { arn: executionArn, name, status, error, cause } = execution;
  const dates = { startDate: time(execution.startedAt), stopDate: time(execution.stoppedAt) };
  const output = status === 'SUCCEEDED' ? JSON.stringify(execution.output) : null;
  return {
    executionArn,
    stateMachineArn,
    name,
    status,
    ...dates,
    input,
    output,
    error: error ?? null,
    cause: cause ?? null,
  };
}

export type StatusChange = ReturnType<typeof describe>;
export type StepFunctions = ReturnType<typeof createStepFunctions>;

export function createStepFunctions(
  account: Account,
  integrations: Integrations,
  publish: (change: StatusChange) => void,
) {
  const machines = account.stack.resources('AWS::StepFunctions::StateMachine', machineSchema).map((machine) => ({
    ...machine,
    definition: parseDefinition(machine.id, machine.properties.DefinitionString),
  }));
  const runs = new Map<string, Run>();
  const executions: Execution[] = [];
  account.shutdown.signal.addEventListener('abort', () => {
    for (const run of runs.values()) end(run, { status: 'ABORTED' });
  });

  const announce = (run: Run) => publish(describe(run, (date) => date?.getTime() ?? null));

  function end(run: Run, ending: Ending): void {
    if (run.execution.status !== 'RUNNING') return;
    Object.assign(run.execution, ending, { stoppedAt: new Date() });
    run.controller.abort();
    account.emit({ type: 'execution-stopped', execution: run.execution });
    announce(run);
  }

  async function execute(machine: (typeof machines)[number], run: Run): Promise<void> {
    const { execution } = run;
    const { definition, properties } = machine;
    const id = account.roleId(properties.RoleArn);
    const timer =
      definition.TimeoutSeconds && account.timeout(definition.TimeoutSeconds, () => end(run, { status: 'TIMED_OUT' }));
    const context = {
      Execution: {
        Id: execution.arn,
        Name: execution.name,
        Input: execution.input,
        RoleArn: properties.RoleArn,
        StartTime: execution.startedAt.toISOString(),
        RedriveCount: 0,
      },
      StateMachine: { Id: machine.arn, Name: machine.name },
    };
    try {
      announce(run);
      const output = await interpret(definition, execution.input, {
        account,
        execution,
        context,
        signal: run.controller.signal,
        runTask: (resource, input, signal) => integrations(resource, input, { id, signal }),
      });
      end(run, { status: 'SUCCEEDED', output });
    } catch (thrown) {
      const error = thrown instanceof StateError ? thrown.name : 'States.Runtime';
      end(run, { status: 'FAILED', error, cause: asError(thrown).message });
    }
    clearTimeout(timer);
  }

  function start(request: unknown, caller: Caller) {
    const { stateMachineArn, name, input } = parseInput(startSchema, request, 'ValidationException');
    return account.perform(
      caller,
      { service: 'states', operation: 'StartExecution', resource: stateMachineArn },
      () => {
        const machine = machines.find((one) => one.arn === stateMachineArn);
        if (!machine)
          throw new AwsError('StateMachineDoesNotExist', `State Machine Does Not Exist: '${stateMachineArn}'`);
        // The service takes a few more characters, but not for a machine that logs.
        if (!/^[\w-]+$/.test(name)) throw new AwsError('InvalidName', `Invalid Name: '${name}'`);
        const executionArn = arn('states', `execution:${machine.name}:${name}`);
        let run = runs.get(executionArn);
        if (run && (run.execution.status !== 'RUNNING' || run.input !== input)) {
          throw new AwsError('ExecutionAlreadyExists', `Execution Already Exists: '${executionArn}'`);
        }
        if (!run) {
          const execution: Execution = {
            arn: executionArn,
            name,
            machine: machine.id,
            status: 'RUNNING',
            input: parseExecutionInput(input),
            states: [],
            historyEvents: 2,
            startedAt: new Date(),
          };
          run = { execution, stateMachineArn, input, controller: new AbortController() };
          runs.set(executionArn, run);
          executions.push(execution);
          account.track(execute(machine, run));
        }
        return { executionArn, startDate: epochSeconds(run.execution.startedAt) };
      },
    );
  }

  function onExecution(operation: string, effect: (run: Run, request: z.infer<typeof executionSchema>) => unknown) {
    return (input: unknown, caller: Caller) => {
      const request = parseInput(executionSchema, input, 'ValidationException');
      const resource = request.executionArn;
      return account.perform(caller, { service: 'states', operation, resource }, () => {
        const run = runs.get(resource);
        if (!run) throw new AwsError('ExecutionDoesNotExist', `Execution Does Not Exist: '${resource}'`);
        return effect(run, request);
      });
    };
  }

  const operations: Operations = {
    StartExecution: start,
    DescribeExecution: onExecution('DescribeExecution', (run) => describe(run, epochSeconds)),
    StopExecution: onExecution('StopExecution', (run, { error, cause }) => {
      end(run, { status: 'ABORTED', error, cause });
      return { stopDate: epochSeconds(run.execution.stoppedAt) };
    }),
  };

  return { operations, start, executions };
}

function parseExecutionInput(input: string): unknown {
  try {
    return JSON.parse(input);
  } catch (error) {
    throw new AwsError('InvalidExecutionInput', `Invalid State Machine Execution Input: ${asError(error).message}`);
  }
}
