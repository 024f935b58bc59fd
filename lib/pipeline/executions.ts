import {
  DescribeExecutionCommand,
  ExecutionAlreadyExists,
  ExecutionDoesNotExist,
  SFNClient,
  StartExecutionCommand,
  StopExecutionCommand,
} from '@aws-sdk/client-sfn';
import { TIMEOUTS } from '../aws/timeouts.ts';

const FINAL_STATUSES = ['SUCCEEDED', 'FAILED', 'TIMED_OUT', 'ABORTED'];

export type Executions = ReturnType<typeof executionsOf>;

/** The executions of one state machine. A run's id is the name of its execution. */
export function executionsOf(stateMachineArn: string) {
  const client = new SFNClient(TIMEOUTS);
  const arnOf = (run: string) => `${stateMachineArn.replace(':stateMachine:', ':execution:')}:${run}`;
  const unless =
    (expected: typeof ExecutionAlreadyExists | typeof ExecutionDoesNotExist) =>
    (error: unknown): undefined => {
      if (!(error instanceof expected)) throw error;
    };
  async function statusOf(run: string): Promise<string | undefined> {
    const command = new DescribeExecutionCommand({ executionArn: arnOf(run) });
    return (await client.send(command).catch(unless(ExecutionDoesNotExist)))?.status;
  }

  return {
    async start(name: string, input: object): Promise<boolean> {
      const command = new StartExecutionCommand({ stateMachineArn, name, input: JSON.stringify(input) });
      return (await client.send(command).catch(unless(ExecutionAlreadyExists))) !== undefined;
    },
    isRunning: async (run: string): Promise<boolean> => (await statusOf(run)) === 'RUNNING',
    /** DescribeExecution is eventually consistent, so an execution that it does not find may just have begun. */
    hasEnded: async (run: string): Promise<boolean> => FINAL_STATUSES.includes((await statusOf(run)) ?? ''),
    async stop(run: string, cause: string): Promise<void> {
      const command = new StopExecutionCommand({ executionArn: arnOf(run), error: 'Superseded', cause });
      await client.send(command).catch(unless(ExecutionDoesNotExist));
    },
  };
}
