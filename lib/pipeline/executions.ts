import {
  DescribeExecutionCommand,
  ExecutionAlreadyExists,
  ExecutionDoesNotExist,
  SFNClient,
  StartExecutionCommand,
  StopExecutionCommand,
} from '@aws-sdk/client-sfn';
import { TIMEOUTS } from '../aws/timeouts.ts';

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

  return {
    async start(name: string, input: object): Promise<boolean> {
      const command = new StartExecutionCommand({ stateMachineArn, name, input: JSON.stringify(input) });
      return (await client.send(command).catch(unless(ExecutionAlreadyExists))) !== undefined;
    },
    async isRunning(run: string): Promise<boolean> {
      const command = new DescribeExecutionCommand({ executionArn: arnOf(run) });
      return (await client.send(command).catch(unless(ExecutionDoesNotExist)))?.status === 'RUNNING';
    },
    async stop(run: string, cause: string): Promise<void> {
      const command = new StopExecutionCommand({ executionArn: arnOf(run), error: 'Superseded', cause });
      await client.send(command).catch(unless(ExecutionDoesNotExist));
    },
  };
}
